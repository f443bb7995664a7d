"""The vault's database. Each module of the vault declares its own tables on `SCHEMA`."""

import os
import sqlite3
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, MetaData, Table, create_engine, event, make_url

SCHEMA = MetaData()


class Vault:
    def __init__(self, url: str) -> None:
        address = make_url(url)
        if address.get_backend_name() != "sqlite":
            self._engine = create_engine(address, pool_pre_ping=True)
            return
        os.close(os.open(Path(address.database or ""), os.O_CREAT, 0o600))
        self._engine = create_engine(address, connect_args={"timeout": 30, "isolation_level": None})

        @event.listens_for(self._engine, "connect")
        def set_up(connection: sqlite3.Connection, record: Any) -> None:
            # There is no write-ahead log, and freed pages are zeroed, so what is erased is gone.
            connection.execute("PRAGMA secure_delete = ON")

        @event.listens_for(self._engine, "begin")
        def take_turns(connection: Connection) -> None:
            connection.exec_driver_sql("BEGIN IMMEDIATE")

    def close(self) -> None:
        self._engine.dispose()

    def keep(self, *tables: Table) -> None:
        """Creates those of the tables that are not there yet."""
        with self.transaction() as connection:
            SCHEMA.create_all(connection, tables)

    def transaction(self) -> AbstractContextManager[Connection]:
        return self._engine.begin()
