"""`gatebook verify`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory, Flag, Format, Output
from gatebook.adapters.problems import UnusableError

if TYPE_CHECKING:
    from gatebook.replay.verdicts import Verdict


def verify(
    *,
    directory: Directory = DEFAULT_DIRECTORY,
    against: Annotated[Sequence[Path], Parameter(negative=())] = (),
    quick: Flag = False,
    resolve: Flag = False,
    strict: Flag = False,
    format: Format = "table",  # noqa: A002
    output: Output = None,
) -> int:
    """Check that history has not been altered. Exit status 1 names the first bad entry.

    It checks the chain, decides every command again, and compares the snapshots and views with a
    fresh replay. It changes nothing, and works with or without a running server.

    Parameters
    ----------
    against
        A file of signed checkpoints or of receipts, which the log must agree with. May be repeated.
    quick
        Check only the chain, the checkpoints and receipts, and any meter readings.
    resolve
        Also do the workers' work again: each auction, matching, assessment and settlement run.
    strict
        Exit with status 1 on a finding too, such as damaged views beside a sound log.
    """
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.cli.verdicts import facts_of, verify_venue
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.adapters.tables import Table
    from gatebook.adapters.witness_files import read_witnesses
    from gatebook.replay.verification import Depth

    check_destination(format, output)
    if quick and resolve:
        raise UnusableError("Give --quick or --resolve, not both.")
    venue = VenueDirectory.existing(directory)
    witnesses = [witness for path in against for witness in read_witnesses(path)]
    depth = Depth.CHAIN if quick else Depth.SOLUTIONS if resolve else Depth.DECISIONS
    verdict = verify_venue(venue, witnesses, depth)
    findings = verdict.coverage.findings
    facts = facts_of(verdict) | verdict.coverage.counts
    table = Table("findings", ["subject", "seq", "problem", "remedy"], map(astuple, findings))
    if format == "csv":
        # It holds one table, and that must be the verdict.
        write_result(format, output, [], facts | {"findings": _in_one_cell(verdict)})
    else:
        write_result(format, output, [table], facts)
    return 1 if verdict.fault or (strict and findings) else 0


def _in_one_cell(verdict: Verdict) -> str:
    return " ".join(f"{each.problem} {each.remedy}" for each in verdict.coverage.findings)
