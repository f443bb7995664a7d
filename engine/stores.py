"""`eventsourcing`'s recorders, set up so that a commit is on disk when it returns."""

import os
import re
import sqlite3
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from eventsourcing.persistence import InterfaceError
from eventsourcing.sqlite import (
    SQLiteApplicationRecorder,
    SQLiteConnection,
    SQLiteConnectionPool,
    SQLiteDatastore,
)

if TYPE_CHECKING:
    from eventsourcing.postgres import PostgresAggregateRecorder


class _SyncedPool(SQLiteConnectionPool):
    def _create_connection(self) -> SQLiteConnection:
        try:
            connection = super()._create_connection()
            # The library leaves this to SQLite's build, where WAL mode may not sync each commit.
            connection.cursor().execute("PRAGMA synchronous = FULL")
            # macOS otherwise syncs only as far as the drive's cache.
            connection.cursor().execute("PRAGMA fullfsync = ON")
        except sqlite3.Error as error:
            raise InterfaceError(error) from error
        return connection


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
    datastore.pool = _SyncedPool(db_name=uri, lock_timeout=30)
    # Switching to WAL is a write, and the writer has done it.
    datastore.pool.is_journal_mode_wal = not writable
    recorder = SQLiteApplicationRecorder(datastore)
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
