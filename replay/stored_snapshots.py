"""Holding the snapshots against a fresh replay."""

from pathlib import Path

from msgspec import MsgspecError

from gatebook.engine.replica import Replica
from gatebook.engine.snapshots import Snapshot, Snapshots, UnreadableSnapshotsError
from gatebook.replay.contrast import contrast
from gatebook.replay.evidence import undisturbed
from gatebook.replay.verdicts import Coverage, Finding


class SnapshotCheck:
    """Make it before the log is opened, so that no snapshot is ahead of a log that is growing."""

    def __init__(self, path: Path, coverage: Coverage) -> None:
        self._coverage = coverage
        self._waiting: dict[int, Snapshot] = {}
        try:
            with undisturbed(path) as readable:
                for snapshot in Snapshots(readable).stored(untouched=True):
                    self._waiting[snapshot.head.seq] = snapshot
        except (UnreadableSnapshotsError, OSError) as error:
            self._note(None, f"The snapshots cannot be read: {error}.")

    def see(self, replica: Replica) -> None:
        """Takes the replica at the end of each record."""
        snapshot = self._waiting.pop(replica.head.seq, None)
        if snapshot is None:
            return
        self._coverage.count("snapshots_compared")
        if not snapshot.is_whole:
            self._note(snapshot.head.seq, "The snapshot does not match its checksum.")
        elif snapshot.head != replica.head:
            self._note(snapshot.head.seq, "The snapshot belongs to another history.")
        elif snapshot.state != replica.encode():
            self._note(snapshot.head.seq, f"In the snapshot, {_difference(snapshot, replica)}.")

    def finish(self) -> None:
        for seq in self._waiting:
            self._note(seq, "The snapshot follows no record of this log.")

    def _note(self, seq: int | None, problem: str) -> None:
        remedy = "Run `gatebook rebuild`, and restart an engine that started from it."
        self._coverage.note(Finding("snapshots", seq, problem, remedy))


def _difference(snapshot: Snapshot, replica: Replica) -> str:
    try:
        found = Replica.decode(snapshot.state, snapshot.head)
    except (MsgspecError, LookupError, ValueError, TypeError) as error:
        return f"the state cannot be read ({error})"
    expected = Replica.decode(replica.encode(), replica.head)
    if found.venue.state != expected.venue.state:
        return contrast("state", found.venue.state, expected.venue.state)
    if found.receipts != expected.receipts:
        return contrast("receipts", found.receipts, expected.receipts)
    return "the state's parts are in another order"
