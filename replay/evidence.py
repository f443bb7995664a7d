"""Reading a venue's files as evidence, which is to say without changing or adding any."""

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from gatebook.engine.log import Log, LogUnavailableError
from gatebook.engine.records import DamagedLogError, Head
from gatebook.engine.stores import reading_uri, sibling


@contextmanager
def undisturbed(path: Path) -> Iterator[Path]:
    """The database, or a copy if SQLite would have to make the index of its write-ahead log."""
    wal = sibling(path, "wal")
    if not wal.exists() or sibling(path, "shm").exists():
        yield path
        return
    with TemporaryDirectory(prefix="gatebook-") as folder:
        copy = Path(folder) / path.name
        shutil.copyfile(path, copy)
        shutil.copyfile(wal, sibling(copy, "wal"))
        sibling(copy, "shm").touch()
        yield copy


def fingerprint(path: Path) -> tuple[int, bool]:
    """Changes when a writer arrives, leaves or moves its commits into the file."""
    return path.stat().st_mtime_ns, sibling(path, "wal").exists()


def head_seen_by(views: Path) -> Head | None:
    """The last record that was projected. Views are only a cache, so damaged ones say nothing."""
    try:
        with undisturbed(views) as readable:
            uri = reading_uri(readable, untouched=True)
            with closing(sqlite3.connect(uri, uri=True)) as connection:
                seq, digest = connection.execute("SELECT seq, hash FROM checkpoint").fetchone()
        return Head(int(seq), bytes.fromhex(digest))
    except (sqlite3.Error, OSError, TypeError, ValueError):
        return None


def length_of(log: Path) -> int:
    """The number of the last entry, or 0 if that cannot be read."""
    try:
        with undisturbed(log) as readable, Log(readable, untouched=True) as opened:
            return opened.head().seq
    except (LogUnavailableError, DamagedLogError):
        return 0
