"""Dictionary encoding: values that recur are stored once, and each row holds their code."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import (
    BigInteger,
    Column,
    ColumnElement,
    FromClause,
    Index,
    Integer,
    MetaData,
    Table,
    literal_column,
    select,
)

# In SQLite only an INTEGER key is the row's address, which is the quickest way to it.
CODE = BigInteger().with_variant(Integer(), "sqlite")


class Dictionary:
    """Each combination of some fields' values, numbered in the order of first use.

    A projector holds all of it in memory, so it is for fields that have few values.
    """

    def __init__(self, history: str, columns: Sequence[Column[Any]]) -> None:
        self.fields = tuple(each.name for each in columns)
        self.code: Column[int] = Column(f"{self.fields[0]}_code", BigInteger, nullable=False)
        """The column that stands in for the fields."""
        name = f"{history}_{self.code.name}s"
        self.table = Table(
            name,
            MetaData(),
            Column("code", CODE, primary_key=True, autoincrement=False),
            Column("from_seq", BigInteger, nullable=False),
            *columns,
            Index(f"{name}_key", *self.fields, unique=True),
        )

    def joined_to(self, rows: FromClause, *, is_indexed: bool) -> FromClause:
        """A search may start from the dictionary only if an index leads from its codes to rows."""
        if is_indexed:
            return rows.join(self.table, self.table.c.code == self.code)
        # Adding 0 keeps SQLite from making such an index for the sake of one query.
        return rows.outerjoin(self.table, self.table.c.code == self.code + literal_column("0"))

    def equals(self, values: dict[str, Any]) -> ColumnElement[bool]:
        """Tests the code itself, and so can use an index that has it."""
        tests = (self.table.c[name] == value for name, value in values.items())
        codes = select(self.table.c.code).where(*tests).correlate(None)
        if len(values) < len(self.fields):
            return self.code.in_(codes)
        return self.code == codes.scalar_subquery()
