"""The readings store's database: a file beside the log, or the log's own PostgreSQL."""

import os
import sqlite3
from pathlib import Path
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Engine,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    NullPool,
    Table,
    Text,
    create_engine,
)

SCHEMA = MetaData()

UPLOADS = Table(
    "readings_uploads",
    SCHEMA,
    Column("upload", Text, primary_key=True),
    Column("started_at", BigInteger, nullable=False),
    Column("sealed", Boolean, nullable=False),
)
BATCHES = Table(
    "readings_batches",
    SCHEMA,
    Column("digest", Text, primary_key=True),
    Column("upload", Text, nullable=False),
    Column("provider", Text, nullable=False),
)
SERIES = Table(
    "readings_series",
    SCHEMA,
    Column("site", Text, primary_key=True),
    Column("end_slot", Integer, primary_key=True),
    Column("upload", Text, primary_key=True),
    Column("provider", Text, nullable=False),
    Column("first_slot", Integer, nullable=False),
    Column("readings", Integer, nullable=False),
    Column("hash", LargeBinary, nullable=False),
    # Erasing a series leaves only its hash, which says nothing without the salt.
    Column("salt", LargeBinary),
    Column("data", LargeBinary),
    Index("readings_series_by_batch", "upload", "provider", "site", "end_slot"),
)
SCOPES = Table(
    "readings_scopes",
    SCHEMA,
    Column("activation", Text, primary_key=True),
    Column("data_seq", BigInteger, primary_key=True),
    Column("inputs", LargeBinary, nullable=False),
)


def engine_for(where: Path | str, *, writable: bool) -> Engine:
    if isinstance(where, str):
        return create_engine(
            "postgresql+psycopg://" + where.partition("://")[2], pool_pre_ping=True
        )
    if writable and not where.exists():
        os.close(os.open(where, os.O_CREAT, 0o600))

    def connect() -> Any:
        # Even a reader must be able to roll back what a writer left when it died.
        uri = where.resolve().as_uri() + "?mode=rw"
        connection = sqlite3.connect(uri, timeout=30, isolation_level="IMMEDIATE", uri=True)
        # There is no write-ahead log, and freed pages are zeroed, so what is erased is gone.
        for setting in ("secure_delete = ON", "synchronous = FULL", "page_size = 32768"):
            connection.execute(f"PRAGMA {setting}")
        connection.execute(f"PRAGMA query_only = {not writable}")
        return connection

    return create_engine("sqlite://", creator=connect, poolclass=NullPool)
