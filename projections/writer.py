"""Writing one table's rows straight to the driver, as SQLAlchemy's work on each would cost more."""

from collections.abc import Mapping, Sequence
from itertools import chain
from operator import attrgetter
from typing import Any

from msgspec import to_builtins
from sqlalchemy import Connection, bindparam

from gatebook.domain.compiled import COMPILED
from gatebook.projections.dictionaries import Dictionary
from gatebook.projections.history import IDENTITY, VERSION, History, Row
from gatebook.projections.kinds import DATE

if COMPILED:
    from gatebook.projections.cells import CompiledEncoder

Codes = dict[Any, int]
"""By a field's value or, if a dictionary has several fields, by a tuple of theirs."""
Cells = tuple[Any, ...]
Coding = tuple[Sequence[str], Mapping[Any, Any] | None]
"""The fields that a column holds, and what stands for their values if they are not stored."""

_MOST_PARAMETERS = 999
"""As many as SQLite takes in one statement, before version 3.32."""

_STATEMENTS_A_CALL = 8
"""Few enough for their values to be freed before they set off the garbage collector."""

_FIRST_SEQ = attrgetter("first_seq")
_AS_MADE = attrgetter("from_seq", *IDENTITY)


class _Plain(dict[Any, Any]):
    """The text for each member of an enumeration, or each date."""

    def __missing__(self, value: Any) -> Any:
        return self.setdefault(value, to_builtins(value))


class PlainEncoder:
    """Lays out rows as they are stored. It raises a `KeyError` for a value that has no code."""

    def __init__(self, kind: type[Row], columns: Sequence[Coding]) -> None:
        self._columns = [(attrgetter(*fields), codes) for fields, codes in columns]

    def cells(self, rows: list[Row]) -> Cells:
        columns = [
            map(read, rows) if codes is None else map(codes.__getitem__, map(read, rows))
            for read, codes in self._columns
        ]
        return tuple(chain.from_iterable(zip(*columns, strict=True)))


class Writer:
    """It remembers the dictionaries, so it must be dropped if a write fails or another writes."""

    def __init__(self, history: History, connection: Connection) -> None:
        self._history = history
        table = history.table
        version = (table.c[name] == bindparam(f"its_{name}") for name in VERSION)
        ends = filter(None, ("to_seq", history.ending))
        end = table.update().values({n: bindparam(f"new_{n}") for n in ends}).where(*version)
        self._end = str(end.compile(connection))
        # A failure undoes the whole transaction, so SQLite need keep no journal for the statement.
        insert = table.insert().prefix_with("OR FAIL", dialect="sqlite")
        self._insert_one = str(insert.compile(connection))
        self._rows_a_statement = _MOST_PARAMETERS // len(table.c)
        places = self._insert_one.partition(" VALUES ")[2]
        self._insert_many = self._insert_one + f", {places}" * (self._rows_a_statement - 1)
        self._codes = {each: _read_codes(each, connection) for each in history.dictionaries}
        if history.dictionaries:
            columns = [self._coding(each.name) for each in table.c]
            self._encoder = (CompiledEncoder if COMPILED else PlainEncoder)(history.row, columns)

    def _coding(self, column: str) -> Coding:
        for dictionary, codes in self._codes.items():
            if dictionary.code.name == column:
                return dictionary.fields, codes
        kind = self._history.kinds[column]
        return (column,), _Plain() if kind.choices or kind is DATE else None

    def end(self, connection: Connection, versions: list[tuple[int, ...]]) -> None:
        """Takes each version's `to_seq`, any ending, and then the fields that name it."""
        if versions:
            connection.exec_driver_sql(self._end, versions)

    def insert(self, connection: Connection, rows: list[Row]) -> None:
        """Empties the list."""
        if self._history.key:
            # A row's earlier versions come later in the list, and appending is cheaper.
            rows.sort(key=_FIRST_SEQ)
        size = self._rows_a_statement
        while len(rows) >= size:
            taken = min(len(rows) // size, _STATEMENTS_A_CALL) * size
            many = [self._cells(connection, rows, at, at + size) for at in range(0, taken, size)]
            connection.exec_driver_sql(self._insert_many, many)
            del rows[:taken]
        if rest := [self._cells(connection, rows, at, at + 1) for at in range(len(rows))]:
            connection.exec_driver_sql(self._insert_one, rest)
        rows.clear()

    def _cells(self, connection: Connection, rows: list[Row], start: int, stop: int) -> Cells:
        """Some of the rows as they are stored, one after another."""
        if not self._codes:
            return tuple(chain(*to_builtins(rows[start:stop])))
        try:
            return self._encoder.cells(rows[start:stop])
        except KeyError:
            # In this order a value's code depends on the log alone, and not on how it was batched.
            as_made = sorted(rows[start:], key=_AS_MADE)
            for dictionary, codes in self._codes.items():
                _add_codes(dictionary, codes, as_made, connection)
            return self._encoder.cells(rows[start:stop])


def _read_codes(dictionary: Dictionary, connection: Connection) -> Codes:
    values_of = attrgetter(*dictionary.fields)
    return {values_of(row): row.code for row in connection.execute(dictionary.table.select())}


def _add_codes(
    dictionary: Dictionary, codes: Codes, rows: Sequence[Row], connection: Connection
) -> None:
    values_of, added = attrgetter(*dictionary.fields), []
    for row in rows:
        if (values := values_of(row)) not in codes:
            code = codes[values] = len(codes) + 1
            fields = [getattr(row, name) for name in dictionary.fields]
            added.append((code, row.from_seq, *to_builtins(fields)))
    if added:
        connection.exec_driver_sql(str(dictionary.table.insert().compile(connection)), added)
