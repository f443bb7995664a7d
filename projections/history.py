"""Tables that keep their past.

A row is never overwritten. A change ends one version of it and adds the next, and each version
carries the entries at which it became and ceased to be true. So any moment is a query.
"""

from collections.abc import Iterable, Mapping, Sequence
from types import NoneType
from typing import Any, NamedTuple, get_args

from msgspec import Struct, structs
from sqlalchemy import (
    BigInteger,
    Column,
    ColumnElement,
    CompoundSelect,
    Dialect,
    FromClause,
    Index,
    MetaData,
    PrimaryKeyConstraint,
    Select,
    Table,
    and_,
    bindparam,
    literal,
    or_,
    select,
    union_all,
)
from sqlalchemy.schema import CreateIndex, CreateTable, ExecutableDDLElement

from gatebook.projections.dictionaries import Dictionary
from gatebook.projections.kinds import kind_of

SEQ = bindparam("as_of_seq", type_=BigInteger)
"""The entry that a query is about."""

IDENTITY = ("first_seq", "ordinal")
VERSION = (*IDENTITY, "from_seq")


class Row(Struct, kw_only=True, array_like=True, gc=False):
    """One version of a row. The store fills in these fields, which come after a table's own."""

    first_seq: int = 0
    """The entry that made the first version."""
    ordinal: int = 0
    """Tells apart the rows that one entry made, and keeps their order."""
    from_seq: int = 0
    to_seq: int | None = None


class Part(NamedTuple):
    """Some of a history's rows: one for each of the origin's that meets the conditions."""

    origin: "History"
    values: Mapping[str, ColumnElement[Any]]
    where: tuple[ColumnElement[bool], ...]


class History:
    """The table for one type of row.

    Handlers find present rows by `key`. If a key can be used again once its row is finished,
    `while_` gives the values that an unfinished row has. Each of `indexed` is a column by which
    views are often filtered, and those that leave the fewest rows come last.

    In a table that grows with each order, every one of `encoded` names some fields that share a
    dictionary. An indexed field must have one to itself, and those of `while_` can have none. The
    rows are then stored as `NAME_rows`, and `NAME` is an SQL view that decodes them. It leaves
    out the fields that are `unlisted`. One of those may be its `ending`, an integer that is 0 until
    a handler sets it and removes the row, and that is then saved with the version that has ended.
    """

    def __init__(
        self,
        name: str,
        row: type[Row],
        key: Sequence[str] = (),
        while_: Mapping[str, str] | None = None,
        indexed: Sequence[str] = (),
        encoded: Sequence[Sequence[str]] = (),
        unlisted: Sequence[str] = (),
        ending: str = "",
    ) -> None:
        self.name = name
        self.row = row
        self.ending = ending
        self.key = tuple(key)
        fields = structs.fields(row)
        self.kinds = {field.name: kind_of(field.type) for field in fields}
        columns: dict[str, Column[Any]] = {
            f.name: Column(
                f.name, self.kinds[f.name].stored_as, nullable=NoneType in get_args(f.type)
            )
            for f in fields
        }
        self.dictionaries = [Dictionary(name, [columns[n] for n in each]) for each in encoded]
        self._dictionary_of = {n: each for each in self.dictionaries for n in each.fields}
        self.table = Table(
            f"{name}_rows" if encoded else name,
            MetaData(),
            *self._stored(columns, [*VERSION, "to_seq", *columns] if encoded else columns),
            PrimaryKeyConstraint(*VERSION),
            sqlite_with_rowid=False,
        )
        self.tables = [self.table, *(each.table for each in self.dictionaries)]
        self.source: FromClause = self.table
        for each in self.dictionaries:
            self.source = each.joined_to(self.source, is_indexed=each.fields[0] in indexed)
        self.rows: Select[*tuple[Any, ...]] = select(*columns.values()).select_from(self.source)
        self.c = self.rows.selected_columns
        self.listed = [field for field in columns if field not in unlisted]
        self.parts = [Part(self, dict(columns), ())]
        """Its stored rows, and then any that are derived."""
        self.oldest_first: tuple[ColumnElement[Any], ...] = tuple(self.c[n] for n in IDENTITY)
        self.true_now = self.c.to_seq.is_(None)
        self.true_then = and_(
            # This follows from the next line, but it is what lets a scan stop early.
            self.c.first_seq <= SEQ,
            self.c.from_seq <= SEQ,
            or_(self.true_now, self.c.to_seq > SEQ),
        )
        # A partial index is used only by a query that spells out the same values.
        self.unfinished = and_(
            True,
            *(
                self.c[n] == literal(str(v), literal_execute=True)
                for n, v in (while_ or {}).items()
            ),
        )
        if key:
            # With no `while_` the index would hold `1 = 1`, and serve no query that lacks that.
            findable = and_(self.true_now, self.unfinished) if while_ else self.true_now
            stored = self._stored(columns, key)
            Index(f"{name}_key", *stored, sqlite_where=findable, postgresql_where=findable)
        for rank, field in enumerate(indexed):
            stored = self._stored(columns, [field, *IDENTITY])
            Index(f"{name}_by_{field}", *stored, info={"rank": rank})

    def _stored(self, columns: dict[str, Column[Any]], fields: Iterable[str]) -> list[Column[Any]]:
        """The columns that hold these fields or their codes, each once."""
        coded = self._dictionary_of
        return list(dict.fromkeys(coded[n].code if n in coded else columns[n] for n in fields))

    def equals(self, **values: Any) -> ColumnElement[bool]:
        """Whether these fields have these values, put so that the table's indexes can serve."""
        tests = [self.c[n] == value for n, value in values.items() if n not in self._dictionary_of]
        for each in self.dictionaries:
            if own := {n: values[n] for n in each.fields if n in values}:
                tests.append(each.equals(own))
        return and_(True, *tests)

    def decoded(self) -> CompoundSelect[*tuple[Any, ...]]:
        """Every row, stored or derived, with the fields that are listed."""
        return union_all(
            *(
                select(*(part.values[name].label(name) for name in self.listed))
                .select_from(part.origin.source)
                .where(*part.where)
                for part in self.parts
            )
        )

    def definition(self, dialect: Dialect, for_queries: bool = True) -> list[str]:
        """Of two indexes that fit a query equally well, SQLite takes the one that was made last."""
        statements: list[ExecutableDDLElement] = []
        for table in self.tables:
            last = len(table.indexes)
            indexes = sorted(
                (each for each in table.indexes if for_queries or "rank" not in each.info),
                key=lambda each: (each.info.get("rank", last), each.name),
            )
            statements += [CreateTable(table), *map(CreateIndex, indexes)]
        return [str(each.compile(dialect=dialect)) for each in statements]
