"""`eventsourcing`'s recorders, set up so that a commit is on disk when it returns."""

import os
import sqlite3
from pathlib import Path

from eventsourcing.persistence import InterfaceError
from eventsourcing.sqlite import (
    SQLiteApplicationRecorder,
    SQLiteConnection,
    SQLiteConnectionPool,
    SQLiteDatastore,
)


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
