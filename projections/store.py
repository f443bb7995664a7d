"""What handlers read and change. Changes gather in memory, and are written a table at a time."""

from collections.abc import Callable, Iterable
from copy import copy
from itertools import islice
from operator import attrgetter
from typing import Any, TypeVar

from msgspec import convert, to_builtins
from sqlalchemy import Connection, bindparam
from sqlalchemy.sql.elements import ClauseElement

from gatebook.projections.history import IDENTITY, History, Row

R = TypeVar("R", bound=Row)
Key = tuple[object, ...]

MOST_KEYS_KEPT = 200_000
"""For each table. The database is asked for the rows of any other key."""

_ROWS_A_CALL = 256
"""Few enough for their values to be freed before they set off the garbage collector."""


class _Changes:
    """One table's unsaved changes, and the present rows of the keys that were used lately."""

    def __init__(self, history: History) -> None:
        self.key_of = _key_reader(history.key)
        self.present: dict[Key, list[Any]] = {}
        self.added: list[Row] = []
        self.ended: list[tuple[int, int, int, int]] = []
        table = history.table
        self.findable = table.select().where(history.true_now, history.unfinished)
        self.find = self.findable.where(*(table.c[name] == bindparam(name) for name in history.key))
        self.key_names = history.key
        self.insert = table.insert()
        version = (table.c[name] == bindparam(f"its_{name}") for name in (*IDENTITY, "from_seq"))
        self.end = table.update().values(to_seq=bindparam("ends")).where(*version)


def _key_reader(names: tuple[str, ...]) -> Callable[[Row], Key] | None:
    if len(names) == 1:
        return lambda row: (getattr(row, names[0]),)
    return attrgetter(*names) if names else None


class _Tables(dict[type[Row], _Changes]):
    """Holds only the tables that are used. A venue seldom has every market."""

    def __init__(self, histories: Iterable[History]) -> None:
        self._histories = {history.row: history for history in histories}

    def __missing__(self, kind: type[Row]) -> _Changes:
        changes = self[kind] = _Changes(self._histories[kind])
        return changes


class Store:
    """It trusts what it remembers, so it must be dropped if a save fails or another writes."""

    connection: Connection

    def __init__(self, histories: Iterable[History], seq: int) -> None:
        self._tables = _Tables(histories)
        self._saved_seq = seq
        self._sql: dict[ClauseElement, str] = {}
        self.begin(seq, 0)

    def begin(self, seq: int, at: int) -> None:
        """Moves on to the entry with this number and time."""
        self.seq, self.at, self.rows_made = seq, at, 0

    def all(self, kind: type[R], *key: object) -> list[R]:
        """The present rows that have this key."""
        changes = self._tables[kind]
        rows = changes.present.get(key)
        if rows is None:
            values = dict(zip(changes.key_names, key, strict=True))
            found = self.connection.execute(changes.find, values)
            rows = changes.present[key] = [convert(tuple(row), kind) for row in found]
        return rows

    def fetch(self, kind: type[Row], keys: Iterable[object]) -> None:
        """Looks up many keys of one field in one query, so that `all` needs none for them."""
        changes = self._tables[kind]
        (name,) = changes.key_names
        found: dict[Key, list[Any]] = {(key,): [] for key in keys if (key,) not in changes.present}
        if found:
            wanted = changes.findable.selected_columns[name].in_([key for (key,) in found])
            for row in self.connection.execute(changes.findable.where(wanted)):
                found[(getattr(row, name),)].append(convert(tuple(row), kind))
        changes.present |= found

    def one(self, kind: type[R], *key: object) -> R:
        rows = self.all(kind, *key)
        if len(rows) != 1:
            raise LookupError(f"{len(rows)} rows of {kind.__name__} have the key {key}")
        return rows[0]

    def add(self, row: Row, finished: bool = False) -> None:
        """Adds a row. Its key, if it has one, must be new or have been looked up for this entry.

        A row that is `finished` from the start will never be looked up, so it is not remembered.
        """
        changes = self._tables[type(row)]
        self.rows_made += 1
        row.first_seq = row.from_seq = self.seq
        row.ordinal = self.rows_made
        changes.added.append(row)
        if changes.key_of and not finished:
            changes.present.setdefault(changes.key_of(row), []).append(row)

    def put(self, row: Row) -> None:
        """Adds a row in place of any that have its key."""
        self.clear(type(row), *self._key(row))
        self.add(row)

    def revise(self, row: R) -> R:
        """Keeps the row's past, and returns it for the caller to set any field but the key."""
        if row.from_seq != self.seq:
            changes = self._tables[type(row)]
            if row.from_seq > self._saved_seq:
                earlier = copy(row)
                earlier.to_seq = self.seq
                changes.added.append(earlier)
            else:
                changes.ended.append((self.seq, row.first_seq, row.ordinal, row.from_seq))
                changes.added.append(row)
            row.from_seq = self.seq
        return row

    def remove(self, row: Row) -> None:
        changes = self._tables[type(row)]
        if row.from_seq > self._saved_seq:
            row.to_seq = self.seq
        else:
            changes.ended.append((self.seq, row.first_seq, row.ordinal, row.from_seq))
        key = self._key(row)
        changes.present[key] = [other for other in changes.present[key] if other is not row]

    def clear(self, kind: type[Row], *key: object) -> None:
        for row in self.all(kind, *key):
            self.remove(row)

    def finish(self, row: Row) -> None:
        """Says that the row stays as it is for ever, which frees its key for another."""
        del self._tables[type(row)].present[self._key(row)]

    def save(self) -> None:
        """Writes the changes. Call it between entries."""
        for changes in self._tables.values():
            self._run(changes.end, changes.ended)
            self._run(changes.insert, changes.added)
            changes.added, changes.ended = [], []
            if (excess := len(changes.present) - MOST_KEYS_KEPT) > 0:
                newest = islice(changes.present.items(), excess + MOST_KEYS_KEPT // 2, None)
                changes.present = dict(newest)
        self._saved_seq = self.seq

    def _key(self, row: Row) -> Key:
        key_of = self._tables[type(row)].key_of
        assert key_of, f"{type(row).__name__} has no key."
        return key_of(row)

    def _run(self, statement: ClauseElement, rows: list[Any]) -> None:
        """Rows go straight to the driver, as SQLAlchemy's work on each would cost more than it."""
        if rows and statement not in self._sql:
            self._sql[statement] = str(statement.compile(self.connection))
        for start in range(0, len(rows), _ROWS_A_CALL):
            values = to_builtins(rows[start : start + _ROWS_A_CALL])
            self.connection.exec_driver_sql(self._sql[statement], list(map(tuple, values)))
