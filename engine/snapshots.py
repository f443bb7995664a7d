"""Snapshots shorten a restart. They are only a cache: one that fails a check is passed over."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import structlog
from eventsourcing.persistence import IntegrityError, PersistenceError, StoredEvent
from msgspec import MsgspecError, inspect

from gatebook.domain.errors import GatebookError
from gatebook.domain.saving import Saveable
from gatebook.domain.venue import State
from gatebook.engine.log import Log
from gatebook.engine.receipts import Receipts
from gatebook.engine.records import HASH_BYTES, Head
from gatebook.engine.replica import Replica
from gatebook.engine.stores import sqlite_recorder
from gatebook.engine.version import VERSION

KEPT = 3

_DAMAGE = (PersistenceError, UnicodeError, IndexError, TypeError)
"""What a damaged file raises: its schema may not be text, lack a column or give it another type."""
_PASSING_FAULTS = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_BUSY)
"""These say nothing against the snapshots that are already there."""

logger = structlog.get_logger()


@cache
def _stream() -> str:
    """Names this version and the shape of its state, so that no other's snapshot is ever read."""
    parts = sorted(Saveable.__subclasses__(), key=repr)
    fields = [inspect.multi_type_info(part.FIELDS.values()) for part in parts]
    shape = repr((inspect.type_info(tuple[State, Receipts]), fields))
    return f"{VERSION}+{sha256(shape.encode()).hexdigest()[:16]}"


class UnreadableSnapshotsError(GatebookError):
    """The file of snapshots is damaged."""


class UnsavedSnapshotError(GatebookError):
    """The disk would not take it. The log and the earlier snapshots are as they were."""


class Snapshot(NamedTuple):
    head: Head
    state: bytes
    is_whole: bool
    """Whether it matches its checksum."""


class Snapshots:
    """A snapshot's data is its checksum, the hash of the record it follows, then the state."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def save(self, replica: Replica, *, alone: bool = False) -> None:
        """Takes a replica at the end of a record which is on disk. `alone` drops all others."""
        body = replica.head.hash + replica.encode()
        row = StoredEvent(_stream(), replica.head.seq, "snapshot", sha256(body).digest() + body)
        try:
            self._store(row, alone)
        except _DAMAGE as error:
            # The low byte of an extended code is its primary code.
            if getattr(error.__cause__, "sqlite_errorcode", 0) & 0xFF in _PASSING_FAULTS:
                raise UnsavedSnapshotError(f"Cannot write to {self.path}: {error}") from error
            logger.warning("snapshots_discarded", path=str(self.path), cause=str(error))
            for suffix in ("", "-wal", "-shm"):
                self.path.with_name(self.path.name + suffix).unlink(missing_ok=True)
            self._store(row, alone)

    def _store(self, row: StoredEvent, alone: bool) -> None:
        recorder = sqlite_recorder(self.path, writable=True)
        with closing(recorder.datastore):
            if alone:
                with recorder.datastore.transaction(commit=True) as cursor:
                    cursor.execute("DELETE FROM stored_events")
            try:
                recorder.insert_events([row])
            except IntegrityError:
                with recorder.datastore.transaction(commit=True) as cursor:
                    cursor.execute(
                        "UPDATE stored_events SET state = ? "
                        "WHERE originator_id = ? AND originator_version = ?",
                        (row.state, row.originator_id, row.originator_version),
                    )
            with recorder.datastore.transaction(commit=True) as cursor:
                cursor.execute(
                    "DELETE FROM stored_events WHERE rowid NOT IN "
                    "(SELECT rowid FROM stored_events ORDER BY rowid DESC LIMIT ?)",
                    (KEPT,),
                )

    def newest(self, log: Log) -> Replica:
        """The newest sound snapshot of this log, or else an empty replica."""
        try:
            for head, state, is_whole in self.stored():
                if not is_whole:
                    cause = "it does not match its checksum"
                elif not log.holds(head):
                    cause = "it belongs to another history"
                else:
                    try:
                        return Replica.decode(state, head)
                    except MsgspecError as error:
                        cause = str(error)
                logger.warning("snapshot_passed_over", seq=head.seq, cause=cause)
        except UnreadableSnapshotsError as error:
            logger.warning("snapshots_unreadable", path=str(self.path), cause=str(error))
        return Replica()

    def stored(self, *, untouched: bool = False) -> Iterator[Snapshot]:
        """This version's snapshots, newest first."""
        if not self.path.exists():
            return
        recorder = sqlite_recorder(self.path, writable=False, untouched=untouched)
        up_to_seq: int | None = None
        with closing(recorder.datastore):
            try:
                while rows := recorder.select_events(_stream(), lte=up_to_seq, desc=True, limit=1):
                    up_to_seq = rows[0].originator_version - 1
                    yield _opened(rows[0])
            except _DAMAGE as error:
                raise UnreadableSnapshotsError(str(error)) from error


def _opened(row: StoredEvent) -> Snapshot:
    data = row.state if isinstance(row.state, bytes) else b""
    checksum, body = data[:HASH_BYTES], data[HASH_BYTES:]
    head = Head(row.originator_version, body[:HASH_BYTES])
    return Snapshot(head, body[HASH_BYTES:], sha256(body).digest() == checksum)


def restore(
    log: Log, snapshots: Snapshots | None = None, progress: Callable[[int], None] | None = None
) -> Replica:
    """The state at the end of the log. `progress` is told each entry number that is reached."""
    replica = snapshots.newest(log) if snapshots else Replica()
    for record in log.records(replica.head, outline=True):
        replica.follow(record)
        if progress:
            progress(replica.head.seq)
    return replica
