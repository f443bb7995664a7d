"""Reading a venue's files as evidence, which is to say without changing or adding any."""

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection, NullPool, create_engine
from sqlalchemy.exc import SQLAlchemyError

from gatebook.engine.log import Log, LogUnavailableError
from gatebook.engine.records import DamagedLogError, Head
from gatebook.engine.stores import reading_uri, sibling
from gatebook.projections.database import Database, ViewsUnavailableError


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


@contextmanager
def reading_log(where: Path | str) -> Iterator[Log]:
    """Takes a SQLite file or a PostgreSQL URL."""
    if isinstance(where, str):
        with Log(where) as log:
            yield log
    else:
        with undisturbed(where) as readable, Log(readable, untouched=True) as log:
            yield log


@contextmanager
def reading_views(where: Path | str) -> Iterator[Connection]:
    """Takes a SQLite file or SQLAlchemy's URL, and sees one moment throughout."""
    if isinstance(where, str):
        with closing(Database(where, writable=False)) as database, database.reading() as connection:
            yield connection
        return
    with undisturbed(where) as readable:
        uri = reading_uri(readable, untouched=True)
        engine = create_engine(
            "sqlite://",
            creator=lambda: sqlite3.connect(uri, uri=True, isolation_level=None),
            poolclass=NullPool,
        )
        with engine.connect() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection


def fingerprint(where: Path | str) -> tuple[int, bool] | None:
    """Changes when a writer arrives, leaves or moves its commits into the file."""
    if isinstance(where, str):
        return None
    return where.stat().st_mtime_ns, sibling(where, "wal").exists()


def head_seen_by(views: Path | str) -> Head | None:
    """The last record that was projected. Views are only a cache, so damaged ones say nothing."""
    try:
        with reading_views(views) as connection:
            seq, digest = connection.exec_driver_sql("SELECT seq, hash FROM checkpoint").one()
        return Head(int(seq), bytes.fromhex(digest))
    except (SQLAlchemyError, ViewsUnavailableError, OSError, TypeError, ValueError):
        return None


def length_of(where: Path | str) -> int:
    """The number of the last entry, or 0 if that cannot be read."""
    try:
        with reading_log(where) as log:
            return log.head().seq
    except (LogUnavailableError, DamagedLogError):
        return 0
