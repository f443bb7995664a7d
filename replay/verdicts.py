"""What a verification concludes."""

from dataclasses import dataclass, field

from gatebook.domain.errors import GatebookError
from gatebook.engine.records import Head

MOST_FINDINGS = 100


@dataclass(frozen=True)
class Fault:
    seq: int | None
    """The first entry that is wrong. A damaged file or a forged checkpoint has none."""
    cause: str


class DifferenceError(GatebookError):
    """A well-formed entry is not what the engine would have written."""

    def __init__(self, seq: int, problem: str) -> None:
        super().__init__(f"Entry {seq} {problem}.")
        self.seq = seq


@dataclass(frozen=True)
class Finding:
    """Something to look into that leaves the log's verdict as it is."""

    subject: str
    seq: int | None
    problem: str
    remedy: str


@dataclass
class Coverage:
    """How much was checked, and what was noticed on the way."""

    counts: dict[str, int] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def count(self, what: str, number: int = 1) -> None:
        self.counts[what] = self.counts.get(what, 0) + number

    def note(self, finding: Finding) -> None:
        """The findings past the limit are only counted."""
        if sum(each.subject == finding.subject for each in self.findings) < MOST_FINDINGS:
            self.findings.append(finding)
        else:
            self.count("findings_not_listed")


@dataclass(frozen=True)
class Verdict:
    head: Head
    """The last record that was found sound."""
    fault: Fault | None = None
    coverage: Coverage = field(default_factory=Coverage, compare=False)
