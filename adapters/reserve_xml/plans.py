"""The commands that a document comes to, each with the series behind it."""

from collections.abc import Awaitable, Callable, Iterable, Sequence
from dataclasses import dataclass

from gatebook.adapters.protocol import Answer
from gatebook.adapters.reserve_xml.reasons import Code, Reason
from gatebook.domain.messages import Command
from gatebook.domain.refusals import Refusal


@dataclass(frozen=True)
class Submission:
    """`parts` are only ever checked, to find the series for which the command is refused."""

    command: Command
    blame: Callable[[Refusal], Iterable[str]]
    parts: Sequence["Submission"] = ()
    findings: Callable[[Answer], Awaitable[list[Reason]]] | None = None
    """What the market holds against a command that it took."""

    def reasons(self, refusal: Refusal) -> list[Reason]:
        reason = Reason.of(refusal)
        blamed = [reason._replace(series=series) for series in self.blame(refusal)]
        return [reason, *blamed] if reason.code is Code.GATE or not blamed else blamed
