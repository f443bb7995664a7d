"""`backup`, `restore` and `rebuild`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory, Flag, Format, Output

if TYPE_CHECKING:
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.engine.log import Log
    from gatebook.engine.records import Head
    from gatebook.replay.verdicts import Verdict
    from gatebook.replay.verification import Depth
    from gatebook.replay.witnesses import Witness


class _UnsoundError(Exception):
    """Carries a verdict out of a copy, which is then discarded."""

    def __init__(self, verdict: Verdict) -> None:
        self.verdict = verdict


def backup(
    destination: Path,
    /,
    *,
    directory: Directory = DEFAULT_DIRECTORY,
    format: Format = "table",  # noqa: A002
    output: Output = None,
) -> int:
    """Copy a venue's log, vault, meter readings, settings and credentials, even while it trades.

    The copy's chain is checked. If it is unsound, the status is 1 and no backup is left.

    Parameters
    ----------
    destination
        A new or empty directory.
    """
    from gatebook.adapters.archive.arrival import arriving
    from gatebook.adapters.archive.backups import Manifest
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.cli.verdicts import facts_of
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.replay.verification import Depth
    from gatebook.replay.witnesses import Witness

    check_destination(format, output)
    venue = VenueDirectory.existing(directory)
    try:
        with arriving(destination) as draft:
            head = _copy(venue, draft)
            verdict = _checked(
                draft, [Witness("the venue", head.seq, head.hash.hex())], Depth.CHAIN
            )
            Manifest.of(draft, head).save(draft)
    except _UnsoundError as error:
        verdict = error.verdict
    write_result(format, output, [], facts_of(verdict))
    return 1 if verdict.fault else 0


def restore(
    source: Path,
    /,
    *,
    directory: Directory = DEFAULT_DIRECTORY,
    database: str = "",
    quick: Flag = False,
    format: Format = "table",  # noqa: A002
    output: Output = None,
) -> int:
    """Make a venue from a backup, in a new or empty directory. It never overwrites.

    The backup is verified. If it is unsound, the status is 1 and nothing is restored.

    Parameters
    ----------
    source
        A directory that `gatebook backup` made.
    database
        Put the log and the vault in this empty PostgreSQL database, given as a URL.
    quick
        Check only the log's chain, and do not decide its commands again.
    """
    from gatebook.adapters.archive.arrival import arriving
    from gatebook.adapters.archive.backups import Manifest
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.cli.verdicts import facts_of
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.engine.log import LogUnavailableError
    from gatebook.engine.records import Head
    from gatebook.replay.verdicts import Fault, Verdict
    from gatebook.replay.verification import Depth
    from gatebook.replay.witnesses import Witness

    check_destination(format, output)
    saved = VenueDirectory(source)
    manifest = Manifest.load(saved)
    try:
        if altered := manifest.first_altered(saved):
            fault = Fault(None, f"The backup's {altered} is not as it was saved.")
            raise _UnsoundError(Verdict(Head(), fault))
        with arriving(directory, database) as draft:
            try:
                _copy(saved, draft)
            except LogUnavailableError as error:
                raise _UnsoundError(Verdict(Head(), Fault(None, str(error)))) from error
            witness = Witness("the backup's list", manifest.entries, manifest.head)
            verdict = _checked(draft, [witness], Depth.CHAIN if quick else Depth.DECISIONS)
    except _UnsoundError as error:
        verdict = error.verdict
    write_result(format, output, [], facts_of(verdict))
    return 1 if verdict.fault else 0


def _copy(source: VenueDirectory, draft: VenueDirectory) -> Head:
    from gatebook.adapters.archive.backups import copy_venue
    from gatebook.adapters.cli.progress import progress
    from gatebook.engine.records import DamagedLogError, Head
    from gatebook.replay.evidence import length_of
    from gatebook.replay.verdicts import Fault, Verdict

    with progress("Copying", length_of(source.database_url or source.log)) as report:
        try:
            return copy_venue(source, draft, report)
        except DamagedLogError as error:
            raise _UnsoundError(Verdict(Head(), Fault(error.seq, str(error)))) from error


def _checked(draft: VenueDirectory, witnesses: Sequence[Witness], depth: Depth) -> Verdict:
    from gatebook.adapters.cli.verdicts import verify_venue

    verdict = verify_venue(draft, witnesses, depth)
    if verdict.fault:
        raise _UnsoundError(verdict)
    return verdict


def rebuild(*, directory: Directory = DEFAULT_DIRECTORY) -> None:
    """Make the views and the snapshots anew from the log. It is safe beside a running venue."""
    from gatebook.adapters.cli.progress import progress
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.engine import snapshots
    from gatebook.engine.stores import sibling
    from gatebook.projections.database import BusyError, ViewsUnavailableError

    venue = VenueDirectory.existing(directory)
    with venue.open_log() as log:
        # This reads the whole chain, so a damaged log is found before the views are given up.
        with progress("Reading the log", log.head().seq) as report:
            replica = snapshots.restore(log, None, report)
        snapshots.Snapshots(venue.snapshots).save(replica, alone=True)
        try:
            seq = _rebuild_views(venue, log)
        except ViewsUnavailableError as error:
            if venue.database_url or isinstance(error, BusyError):
                raise
            # A file that SQLite cannot use must be replaced, and not under a running venue.
            with venue.as_only_writer():
                for file in (venue.views, sibling(venue.views, "wal"), sibling(venue.views, "shm")):
                    file.unlink(missing_ok=True)
                seq = _rebuild_views(venue, log)
    print(f"Rebuilt the snapshots and the views, up to entry {seq}.")


def _rebuild_views(venue: VenueDirectory, log: Log) -> int:
    from gatebook.adapters.cli.progress import progress
    from gatebook.replay.rebuilding import rebuild_views

    with progress("Rebuilding the views", log.head().seq) as report:
        return rebuild_views(venue.views_url, log, report)
