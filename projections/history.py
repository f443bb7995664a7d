"""Tables that keep their past.

A row is never overwritten. A change ends one version of it and adds the next, and each version
carries the entries at which it became and ceased to be true. So any moment is a query.
"""

from collections.abc import Mapping, Sequence
from types import NoneType
from typing import Any, get_args

from msgspec import Struct, structs
from sqlalchemy import (
    BigInteger,
    Column,
    ColumnElement,
    Dialect,
    Index,
    MetaData,
    PrimaryKeyConstraint,
    Table,
    and_,
    bindparam,
    literal,
    or_,
)
from sqlalchemy.schema import CreateIndex, CreateTable, ExecutableDDLElement

from gatebook.projections.kinds import kind_of

SEQ = bindparam("as_of_seq", type_=BigInteger)
"""The entry that a query is about."""

IDENTITY = ("first_seq", "ordinal")


class Row(Struct, kw_only=True, array_like=True, gc=False):
    """One version of a row. The store fills in these fields, which come after a table's own."""

    first_seq: int = 0
    """The entry that made the first version."""
    ordinal: int = 0
    """Tells apart the rows that one entry made, and keeps their order."""
    from_seq: int = 0
    to_seq: int | None = None


class History:
    """The table for one type of row.

    Handlers find present rows by `key`. If a key can be used again once its row is finished,
    `while_` gives the values that an unfinished row has. Each of `indexed` is a column by which
    views are often filtered, and those that leave the fewest rows come last.
    """

    def __init__(
        self,
        name: str,
        row: type[Row],
        key: Sequence[str] = (),
        while_: Mapping[str, str] | None = None,
        indexed: Sequence[str] = (),
    ) -> None:
        self.row = row
        self.key = tuple(key)
        fields = structs.fields(row)
        self.kinds = {field.name: kind_of(field.type) for field in fields}
        self.table = Table(
            name,
            MetaData(),
            *(
                Column(f.name, self.kinds[f.name].stored_as, nullable=NoneType in get_args(f.type))
                for f in fields
            ),
            PrimaryKeyConstraint(*IDENTITY, "from_seq"),
            sqlite_with_rowid=False,
        )
        self.c = self.table.c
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
            findable = and_(self.true_now, self.unfinished)
            columns = (self.c[each] for each in key)
            Index(f"{name}_key", *columns, sqlite_where=findable, postgresql_where=findable)
        for rank, each in enumerate(indexed):
            Index(f"{name}_by_{each}", self.c[each], *self.oldest_first, info={"rank": rank})

    def definition(self, dialect: Dialect) -> list[str]:
        """Of two indexes that fit a query equally well, SQLite takes the one that was made last."""
        last = len(self.table.indexes)
        indexes = sorted(
            self.table.indexes, key=lambda each: (each.info.get("rank", last), each.name)
        )
        statements: list[ExecutableDDLElement] = [
            CreateTable(self.table),
            *map(CreateIndex, indexes),
        ]
        return [str(each.compile(dialect=dialect)) for each in statements]
