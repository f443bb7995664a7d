"""Verifying a venue's directory, for `verify`, `backup` and `restore`."""

from collections.abc import Sequence

from gatebook.adapters.cli.progress import progress
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.tables import Cell
from gatebook.adapters.witness_files import read_own_checkpoints
from gatebook.replay.evidence import head_seen_by, length_of
from gatebook.replay.verdicts import Verdict
from gatebook.replay.verification import Audit, Depth, verify_log
from gatebook.replay.witnesses import Witness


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
