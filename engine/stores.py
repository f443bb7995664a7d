"""`eventsourcing`'s recorders, set up so that a commit is on disk when it returns."""

import os
import re
import sqlite3
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING, Any

from eventsourcing.persistence import IntegrityError, InterfaceError, OperationalError, StoredEvent
from eventsourcing.sqlite import (
    SQLiteApplicationRecorder,
    SQLiteConnection,
    SQLiteConnectionPool,
    SQLiteCursor,
    SQLiteDatastore,
)

if TYPE_CHECKING:
    from eventsourcing.postgres import PostgresAggregateRecorder

PAGE_BYTES = 8192
"""Of a new file. Larger pages suit large records, but each commit writes about three whole ones."""
CHECKPOINT_BYTES = 2 * 2**20
"""The commit that takes the write-ahead log past this also copies it into the database.

A thread that copied it meanwhile would save nothing, as a commit's sync waits behind the thread's.
"""


class _SyncedPool(SQLiteConnectionPool):
    def __init__(self, uri: str, *, writable: bool) -> None:
        super().__init__(db_name=uri, lock_timeout=30)
        self._writable = writable
        # The library would switch to WAL before the size of a page could be set, and for readers.
        self.is_journal_mode_wal = True

    def _create_connection(self) -> SQLiteConnection:
        try:
            connection = super()._create_connection()
            with connection.cursor() as cursor:
                # The library leaves this to SQLite's build, where WAL may not sync each commit.
                cursor.execute("PRAGMA synchronous = FULL")
                # macOS otherwise syncs only as far as the drive's cache.
                cursor.execute("PRAGMA fullfsync = ON")
                if self._writable:
                    _prepare_to_write(cursor)
        except sqlite3.Error as error:
            raise InterfaceError(error) from error
        return connection


def _prepare_to_write(cursor: sqlite3.Cursor) -> None:
    if cursor.execute("PRAGMA journal_mode").fetchone()[0] != "wal":
        cursor.execute(f"PRAGMA page_size = {PAGE_BYTES}")
        cursor.execute("PRAGMA journal_mode = WAL")
    page_bytes = cursor.execute("PRAGMA page_size").fetchone()[0]
    cursor.execute(f"PRAGMA wal_autocheckpoint = {CHECKPOINT_BYTES // page_bytes}")


class _Recorder(SQLiteApplicationRecorder):
    def __init__(self, datastore: SQLiteDatastore) -> None:
        super().__init__(datastore)
        self._writer: SQLiteCursor | None = None
        self._writing = Lock()

    def insert_events(
        self, stored_events: Sequence[StoredEvent], **options: Any
    ) -> Sequence[int] | None:
        """One row is one statement that commits by itself, on a connection that is kept for it.

        Every answer waits for this, and a turn at the pool with a transaction around the statement
        would double what a small commit takes of the processor.
        """
        if len(stored_events) != 1:
            return super().insert_events(stored_events, **options)
        (row,) = stored_events
        values = (row.originator_id, row.originator_version, row.topic, row.state)
        with self._writing:
            try:
                if self._writer is None:
                    self._writer = self.datastore.pool.get_connection().cursor()
                self._writer.execute(self.insert_events_statement, values)
            except sqlite3.IntegrityError as error:
                raise IntegrityError(error) from error
            except sqlite3.Error as error:
                raise OperationalError(error) from error
            return [self._writer.lastrowid]


def recorder_for(
    where: Path | str, *, writable: bool, untouched: bool
) -> "SQLiteApplicationRecorder | PostgresAggregateRecorder":
    if isinstance(where, Path):
        return sqlite_recorder(where, writable=writable, untouched=untouched)
    if find_spec("psycopg") is None or find_spec("psycopg_pool") is None:
        raise InterfaceError("PostgreSQL needs Gatebook installed with its `postgres` extra")
    from gatebook.engine.postgres_store import postgres_recorder

    return postgres_recorder(where, writable=writable)


def readings_beside(log: Path | str) -> Path | str:
    """Where the meter readings of the venue with this log are."""
    return log.with_name("readings.sqlite") if isinstance(log, Path) else log


def name_of(where: Path | str) -> str:
    """For messages. A URL may hold a password before its host or among its parameters."""
    return str(where) if isinstance(where, Path) else re.sub(r"//.*@", "//", where).split("?")[0]


def sqlite_recorder(
    path: Path, *, writable: bool, untouched: bool = False
) -> SQLiteApplicationRecorder:
    uri = path.resolve().as_uri() if writable else reading_uri(path, untouched=untouched)
    datastore = SQLiteDatastore(uri, originator_id_type="text")
    datastore.pool = _SyncedPool(uri, writable=writable)
    recorder = _Recorder(datastore)
    if writable:
        recorder.create_table()
    return recorder


def reading_uri(path: Path, *, untouched: bool) -> str:
    """Even a reader keeps a WAL index beside the file, unless it is to be `untouched` or cannot.

    Such a reader follows a writer that is already at work, but not one that starts later.
    """
    uri = path.resolve().as_uri() + "?mode=ro"
    if os.access(path.parent, os.W_OK) and not untouched:
        return uri
    if not sibling(path, "wal").exists():
        return uri + "&immutable=1"
    return uri + "&readonly_shm=1" if untouched else uri


def sibling(path: Path, kind: str) -> Path:
    """A database's write-ahead log (`wal`), or the index of that (`shm`)."""
    path = path.resolve()
    return path.with_name(f"{path.name}-{kind}")
