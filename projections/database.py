"""The database that holds the views. All that differs between SQLite and PostgreSQL is here."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from time import sleep
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, func, make_url, select
from sqlalchemy.exc import DBAPIError, OperationalError

from gatebook.domain.errors import GatebookError

TURN_SECONDS = 0.1
"""How long a writer waits for its turn, before it looks whether the other has done its work."""

_POSTGRESQL_LOCK = int.from_bytes(b"gatebook")
_POSTGRESQL_DEFAULTS = {"connect_timeout": "3", "tcp_user_timeout": "30000", "keepalives_idle": "5"}
_SQLITE_READER = ("query_only = ON", "busy_timeout = 30000")
_SQLITE_WRITER = (
    f"busy_timeout = {TURN_SECONDS * 1000:.0f}",
    "journal_mode = WAL",
    # A power cut may lose the last commits, whole. The log gives them back.
    "synchronous = NORMAL",
    "cache_size = -65536",
    # Some builds write zeros over all that is dropped. The views hold nothing that the log lacks.
    "secure_delete = OFF",
    # The log's next sync waits behind a checkpoint's, so none may be large.
    "wal_autocheckpoint = 1000",
    "journal_size_limit = 134217728",
)
_SQLITE_SCRATCH = ("journal_mode = OFF", "synchronous = OFF", "cache_size = -65536")


class ViewsUnavailableError(GatebookError):
    """The views cannot be read or written."""


class BusyError(ViewsUnavailableError):
    """Another process is writing to the views."""


def sqlite_url(path: Path) -> str:
    return URL.create("sqlite", database=str(path.resolve())).render_as_string()


class Database:
    def __init__(self, url: str, *, writable: bool, scratch: bool = False) -> None:
        """A `scratch` file is one that is thrown away if anything fails."""
        address = make_url(url)
        # A password may be among the parameters too.
        self.name = address.database if _is_sqlite(address) else str(address.set(query={}))
        settings = _SQLITE_SCRATCH if scratch else _SQLITE_WRITER if writable else _SQLITE_READER
        self._engine = _sqlite(address, settings) if _is_sqlite(address) else _postgresql(address)
        self.dialect = self._engine.dialect.name

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Sees one moment throughout, and neither waits for the writer nor holds it up."""
        with self._connection() as connection:
            if _is_sqlite(self._engine.url):
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction, as the only writer. Raises `BusyError` if another is at work."""
        with self._connection() as connection:
            if _is_sqlite(self._engine.url):
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            elif not connection.scalar(select(func.pg_try_advisory_xact_lock(_POSTGRESQL_LOCK))):
                sleep(TURN_SECONDS)
                raise BusyError(f"Another process is writing to {self.name}.")
            yield connection
            connection.commit()

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except DBAPIError as error:
            code = getattr(error.orig, "sqlite_errorcode", 0) & 0xFF
            if isinstance(error, OperationalError) and code == sqlite3.SQLITE_BUSY:
                raise BusyError(f"Another process is writing to {self.name}.") from error
            raise ViewsUnavailableError(f"Cannot use {self.name}: {error.orig}") from error


def _is_sqlite(address: URL) -> bool:
    return address.get_backend_name() == "sqlite"


def _sqlite(address: URL, settings: tuple[str, ...]) -> Engine:
    # Left to itself, the driver would begin no transaction for a read or a change of schema.
    engine = create_engine(address, connect_args={"isolation_level": None}, max_overflow=-1)

    @event.listens_for(engine, "connect")
    def set_up(connection: sqlite3.Connection, record: Any) -> None:
        for setting in settings:
            connection.execute(f"PRAGMA {setting}")

    return engine


def _postgresql(address: URL) -> Engine:
    # Rows are written as plain tuples, which need parameters by position.
    engine = create_engine(
        address.update_query_dict(_POSTGRESQL_DEFAULTS | dict(address.query)),
        paramstyle="format",
        pool_pre_ping=True,
    )

    @event.listens_for(engine, "connect")
    def set_up(connection: Any, record: Any) -> None:
        # The server would otherwise keep the lock of a writer whose machine died for two hours.
        connection.execute("SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 2")
        # Rows are found first, and then decoded. Weighing other orders takes longer than a page.
        connection.execute("SET join_collapse_limit = 1")
        # A code is unknown until a query runs. If it is rare, only its index finds a page soon.
        connection.execute("SET random_page_cost = 1.1")
        connection.commit()

    return engine
