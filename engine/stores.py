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


def sqlite_recorder(path: Path, *, writable: bool) -> SQLiteApplicationRecorder:
    uri = path.resolve().as_uri() + ("" if writable else "?mode=ro")
    if not writable and not _can_share(path):
        uri += "&immutable=1"
    datastore = SQLiteDatastore(uri, originator_id_type="text")
    datastore.pool = _SyncedPool(db_name=uri, lock_timeout=30)
    # Switching to WAL is a write, and the writer has done it.
    datastore.pool.is_journal_mode_wal = not writable
    recorder = SQLiteApplicationRecorder(datastore)
    if writable:
        recorder.create_table()
    return recorder


def _can_share(path: Path) -> bool:
    """Whether SQLite can keep its WAL index beside the file. In a read-only copy it cannot."""
    return os.access(path.parent, os.W_OK) or path.with_name(path.name + "-wal").exists()
