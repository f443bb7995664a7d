"""Copying a log, a vault or meter readings into an empty store, of either kind."""

from collections.abc import Callable, Iterable
from contextlib import closing
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from eventsourcing.persistence import PersistenceError, StoredEvent
from sqlalchemy import Connection, Table, func, inspect, select
from sqlalchemy.exc import DBAPIError

from gatebook.adapters import vault as vault_package
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.vault.database import SCHEMA, Vault
from gatebook.engine.log import STREAM, LogUnavailableError
from gatebook.engine.readings.store import ReadingStore
from gatebook.engine.records import Stored
from gatebook.engine.stores import name_of, recorder_for
from gatebook.projections.database import Database

_BYTES_A_COMMIT = 4_000_000
_ROWS_A_FETCH = 2000


def copy_records(
    records: Iterable[Stored], where: Path | str, progress: Callable[[int], None] | None = None
) -> None:
    """Many records go in one commit, which the engine's own writing has no need of."""
    try:
        recorder = recorder_for(where, writable=True, untouched=False)
        with closing(recorder.datastore):
            rows: list[StoredEvent] = []
            size = 0
            for stored in records:
                rows.append(StoredEvent(STREAM, stored.first_seq, stored.format, stored.data))
                size += len(stored.data)
                if size >= _BYTES_A_COMMIT:
                    recorder.insert_events(rows)
                    rows, size = [], 0
                    if progress:
                        progress(stored.first_seq)
            recorder.insert_events(rows)
    except PersistenceError as error:
        raise LogUnavailableError(f"Cannot write to {name_of(where)}: {error}") from error


def copy_vault(from_url: str, to_url: str) -> None:
    """The vault as it stood at one moment."""
    try:
        with (
            closing(Database(from_url, writable=False)) as source,
            source.reading() as reading,
            closing(Vault(to_url)) as target,
        ):
            tables = _tables_in(reading)
            target.keep(*tables)
            with target.transaction() as writing:
                for table in tables:
                    _copy_table(table, reading, writing)
    except DBAPIError as error:
        raise UnusableError(f"Cannot copy the vault: {error.orig}") from error


def copy_readings(source: Path | str, target: Path | str) -> None:
    """A venue that has never had readings gets no store for them."""
    with closing(ReadingStore(source)) as store:
        if store.exists():
            with closing(ReadingStore(target, writable=True)) as copy:
                store.copy_to(copy)


def holds_readings(url: str) -> bool:
    with closing(ReadingStore(url)) as store:
        return not store.is_empty()


def holds_a_vault(url: str) -> bool:
    with closing(Database(url, writable=False)) as database, database.reading() as connection:
        return any(
            connection.execute(each.select().limit(1)).first() for each in _tables_in(connection)
        )


def _tables_in(connection: Connection) -> list[Table]:
    for module in iter_modules(vault_package.__path__, f"{vault_package.__name__}."):
        import_module(module.name)
    names = {name for name in inspect(connection).get_table_names() if name.startswith("vault_")}
    if unknown := names - SCHEMA.tables.keys():
        raise UnusableError(f"The vault has the table {min(unknown)}, which this version lacks.")
    return [table for table in SCHEMA.sorted_tables if table.name in names]


def _copy_table(table: Table, reading: Connection, writing: Connection) -> None:
    with reading.execute(table.select().execution_options(yield_per=_ROWS_A_FETCH)) as result:
        for rows in result.mappings().partitions():
            writing.execute(table.insert(), list(map(dict, rows)))
    counter = table.autoincrement_column
    if counter is not None and writing.dialect.name == "postgresql":
        # Rows that bring their own numbers do not move the sequence on.
        sequence = func.pg_get_serial_sequence(table.name, counter.name)
        writing.execute(select(func.setval(sequence, func.max(counter))))
