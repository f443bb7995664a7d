"""`gatebook verify`."""

from collections.abc import Sequence
from dataclasses import astuple
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory, Format, Output
from gatebook.adapters.cli.output import check_destination, write_result
from gatebook.adapters.cli.progress import progress
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.tables import Cell, Table
from gatebook.adapters.witness_files import read_own_checkpoints, read_witnesses
from gatebook.replay.evidence import head_seen_by, length_of
from gatebook.replay.verdicts import Verdict
from gatebook.replay.verification import Audit, Depth, verify_log
from gatebook.replay.witnesses import Witness

Flag = Annotated[bool, Parameter(negative=())]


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
        Check only the chain, and the checkpoints and receipts.
    resolve
        Also solve each auction and settle each run again.
    strict
        Exit with status 1 on a finding too, such as damaged views beside a sound log.
    """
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


def verify_venue(venue: VenueDirectory, witnesses: Sequence[Witness], depth: Depth) -> Verdict:
    """The venue's own witnesses are read first, so that none is ahead of a log that is growing."""
    log = venue.database_url or venue.log
    views = venue.views_url if venue.database_url else venue.views
    own, unreadable = read_own_checkpoints(venue.checkpoints)
    if (seen := head_seen_by(views)) and seen.seq:
        name = "the views" if venue.database_url else venue.views.name
        own.append(Witness(name, seen.seq, seen.hash.hex(), is_cache=True))
    with progress("Verifying", length_of(log)) as report:
        verdict = verify_log(log, Audit([*witnesses, *own], depth, venue.snapshots, views), report)
    for finding in unreadable:
        verdict.coverage.note(finding)
    return verdict


def facts_of(verdict: Verdict) -> dict[str, Cell]:
    facts: dict[str, Cell] = {
        "ok": verdict.fault is None,
        "entries": verdict.head.seq,
        "head": verdict.head.hash.hex(),
    }
    if verdict.fault:
        facts |= {"first_bad_seq": verdict.fault.seq, "cause": verdict.fault.cause}
    return facts


def _in_one_cell(verdict: Verdict) -> str:
    return " ".join(f"{each.problem} {each.remedy}" for each in verdict.coverage.findings)
