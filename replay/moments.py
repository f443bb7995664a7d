"""The engine's own state at an earlier moment."""

from bisect import bisect_right

from gatebook.domain.venue import State
from gatebook.engine.log import Log
from gatebook.engine.replica import Replica
from gatebook.engine.snapshots import Snapshots
from gatebook.projections.queries import BEYOND_THE_END


def state_at(log: Log, seq: int, snapshots: Snapshots | None = None) -> State:
    """The state just after this entry, replayed from the nearest snapshot that is not later."""
    last_seq = log.head().seq
    if not 0 <= seq <= last_seq:
        raise BEYOND_THE_END(seq=seq, last=last_seq)
    replica = snapshots.newest(log, seq) if snapshots else Replica()
    records = log.records(replica.head)
    while replica.venue.core.seq < seq:
        entries = next(records).entries
        for entry in entries[: seq - entries[0].seq + 1]:
            replica.apply(entry)
    return replica.venue.state


def state_as_of(log: Log, instant: int, snapshots: Snapshots | None = None) -> State:
    return state_at(log, seq_as_of(log, instant), snapshots)


def seq_as_of(log: Log, instant: int) -> int:
    """The last entry at or before the instant, or 0 if the venue did not exist yet."""
    entries = range(1, log.head().seq + 1)
    return bisect_right(entries, instant, key=lambda seq: next(log.entries(seq)).at)
