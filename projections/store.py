"""What handlers read and change. Changes gather in memory, and are written a table at a time."""

from collections.abc import Callable, Iterable
from itertools import islice
from operator import attrgetter
from typing import Any, TypeVar

from msgspec import convert
from msgspec.structs import replace
from sqlalchemy import Connection, bindparam

from gatebook.domain.messages import Command
from gatebook.engine.records import Entry
from gatebook.projections.history import History, Row
from gatebook.projections.writer import Writer

R = TypeVar("R", bound=Row)
Key = tuple[object, ...]

MOST_KEYS_KEPT = 200_000
"""For each table. The database is asked for the rows of any other key."""


class _Changes:
    """One table's unsaved changes, and the present rows of the keys that were used lately."""

    def __init__(self, history: History) -> None:
        self.history = history
        self.key_of = attrgetter(*history.key) if history.key else None
        self.has_one_field_key = len(history.key) == 1
        self.ending = history.ending
        self.present: dict[Key, list[Any]] = {}
        self.added: list[Row] = []
        self.unfiled: list[Any] = []
        """Those of `added` that have a key, and are not among `present`."""
        self.ended: list[tuple[int, ...]] = []
        self.writer: Writer | None = None
        self.findable = history.rows.where(history.true_now, history.unfinished)
        self.find = self.findable.where(history.equals(**{n: bindparam(n) for n in history.key}))

    def key(self, row: Row) -> Key:
        assert self.key_of, f"{type(row).__name__} has no key."
        key = self.key_of(row)
        return (key,) if self.has_one_field_key else key

    def end(self, row: Row, seq: int) -> None:
        """Ends a version that has been saved."""
        ends = (seq, getattr(row, self.ending)) if self.ending else (seq,)
        self.ended.append((*ends, row.first_seq, row.ordinal, row.from_seq))


class Store:
    """It trusts what it remembers, so it must be dropped if a save fails or another writes."""

    def __init__(self, histories: Iterable[History], seq: int, connection: Connection) -> None:
        self.connection = connection
        self._histories = {history.row: history for history in histories}
        self._tables: dict[type[Row], _Changes] = {}
        """Holds only the tables that are used. A venue seldom has every market."""
        self._saved_seq = seq
        self._deferred: list[Callable[[], None]] = []
        self.gathered: dict[tuple[str, str], Any] = {}
        """What this entry's events have added up to so far, by organisation and topic.

        Rows are saved only between entries, so one can grow with no version and no query.
        """
        self.begin(seq, 0)

    def begin(self, seq: int, at: int, entry: Entry | None = None) -> None:
        """Moves on to the entry with this number and time."""
        self.seq, self.at, self.rows_made = seq, at, 0
        self.unclaimed = entry
        if self.gathered:
            self.gathered.clear()

    def claim_entry(self, command: type[Command]) -> str | None:
        """If the entry is such a command's, gives its id, once. The caller derives its log row."""
        entry = self.unclaimed
        if entry is None or type(entry.command) is not command:
            return None
        self.unclaimed = None
        return entry.command_id

    def defer(self, finish: Callable[[], None]) -> None:
        """Calls it before the next save, to complete a row that no handler reads."""
        self._deferred.append(finish)

    def all(self, kind: type[R], *key: object) -> list[R]:
        """The present rows that have this key."""
        return self._all(kind, key)

    def one(self, kind: type[R], *key: object) -> R:
        rows = self._all(kind, key)
        if len(rows) != 1:
            raise LookupError(f"{len(rows)} rows of {kind.__name__} have the key {key}")
        return rows[0]

    def fetch(self, kind: type[Row], keys: Iterable[object]) -> None:
        """Looks up many keys of one field in one query, so that `all` needs none for them."""
        changes = self._changes(kind)
        (name,) = changes.history.key
        found: dict[Key, list[Any]] = {(key,): [] for key in keys if (key,) not in changes.present}
        if found:
            wanted = changes.findable.selected_columns[name].in_([key for (key,) in found])
            for row in self.connection.execute(changes.findable.where(wanted)):
                found[(getattr(row, name),)].append(convert(tuple(row), kind))
        changes.present.update(found)

    def add(self, row: Row, finished: bool = False) -> None:
        """Adds a row. Its key, if it has one, must be new or have been looked up for this entry.

        A row that is `finished` from the start will never be looked up, so it is not remembered.
        """
        changes = self._changes(type(row))
        row.first_seq = row.from_seq = self.seq
        row.ordinal = self.reserve()
        changes.added.append(row)
        if changes.key_of is not None and not finished:
            rows = changes.present.setdefault(changes.key(row), [])
            rows.append(row)

    def add_unfiled(self, row: Row) -> None:
        """Adds a row whose key is new, and will so seldom be looked up that it is not worth filing.

        Until the entry ends, `latest` gives it.
        """
        self.add(row, True)
        self._changes(type(row)).unfiled.append(row)

    def latest(self, kind: type[R]) -> R:
        row: R = self._changes(kind).unfiled[-1]
        return row

    def reserve(self, rows: int = 1) -> int:
        """Keeps the next ordinals for derived rows, and returns the last of them."""
        self.rows_made += rows
        return self.rows_made

    def add_reserved(self, row: Row, ordinal: int) -> None:
        """Stores a row of this entry that is not derived after all. It has no key."""
        row.first_seq = row.from_seq = self.seq
        row.ordinal = ordinal
        self._changes(type(row)).added.append(row)

    def put(self, row: Row) -> None:
        """Adds a row in place of any that have its key."""
        self.clear(type(row), *self._changes(type(row)).key(row))
        self.add(row)

    def revise(self, row: R) -> R:
        """Keeps the row's past, and returns it for the caller to set any field but the key."""
        if row.from_seq != self.seq:
            changes = self._changes(type(row))
            if row.from_seq > self._saved_seq:
                earlier = replace(row)
                earlier.to_seq = self.seq
                changes.added.append(earlier)
            else:
                changes.end(row, self.seq)
                changes.added.append(row)
            row.from_seq = self.seq
        return row

    def remove(self, row: Row) -> None:
        changes = self._changes(type(row))
        if row.from_seq > self._saved_seq:
            row.to_seq = self.seq
        else:
            changes.end(row, self.seq)
        key = changes.key(row)
        if changes.ending:
            # Like a finished row's, its key is seldom used again.
            del changes.present[key]
        else:
            changes.present[key] = [other for other in changes.present[key] if other is not row]

    def clear(self, kind: type[Row], *key: object) -> None:
        for row in self._all(kind, key):
            self.remove(row)

    def finish(self, row: Row) -> None:
        """Says that the row stays as it is for ever, which frees its key for another."""
        changes = self._changes(type(row))
        del changes.present[changes.key(row)]

    def save(self) -> None:
        """Writes the changes. Call it between entries."""
        while self._deferred:
            self._deferred.pop()()
        for changes in self._tables.values():
            self._save(changes)
        self._saved_seq = self.seq

    def _save(self, changes: _Changes) -> None:
        if changes.added or changes.ended:
            changes.writer = changes.writer or Writer(changes.history, self.connection)
            changes.writer.end(self.connection, changes.ended)
            changes.writer.insert(self.connection, changes.added)
            changes.ended, changes.unfiled = [], []
        if (excess := len(changes.present) - MOST_KEYS_KEPT) > 0:
            newest = islice(changes.present.items(), excess + MOST_KEYS_KEPT // 2, None)
            changes.present = dict(newest)

    def _changes(self, kind: type[Row]) -> _Changes:
        changes = self._tables.get(kind)
        if changes is None:
            changes = self._tables[kind] = _Changes(self._histories[kind])
        return changes

    def _all(self, kind: type[R], key: Key) -> list[R]:
        changes = self._changes(kind)
        rows = changes.present.get(key)
        if rows is None:
            values = dict(zip(changes.history.key, key, strict=True))
            found = self.connection.execute(changes.find, values)
            rows = changes.present[key] = [convert(tuple(row), kind) for row in found]
            rows += [row for row in changes.unfiled if changes.key(row) == key]
        return rows
