"""How a view is declared: its columns, its rows, and who may see which of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import BigInteger, ColumnElement, Connection, cast, func

from gatebook.domain.messages import OUTSIDERS, OVERSEERS, Role
from gatebook.domain.quantities import shown_name
from gatebook.projections.history import History, Row
from gatebook.projections.kinds import INTEGER, Kind

Expression = ColumnElement[Any]


@dataclass(frozen=True)
class Access:
    """The roles that see every row, and those that see only their organisation's."""

    every_row: tuple[Role, ...]
    own_rows: tuple[Role, ...] = ()

    def admits(self, role: Role) -> bool:
        return role in self.every_row or role in self.own_rows


OVERSIGHT = Access(OVERSEERS)
SEALED = Access(OVERSEERS, OUTSIDERS)
INTERNAL = Access(OVERSEERS, (*OUTSIDERS, Role.SETTLEMENT))
PRIVATE = Access((*OVERSEERS, Role.SETTLEMENT), OUTSIDERS)
PUBLIC = Access((*PRIVATE.every_row, *OUTSIDERS))


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    kind: Kind
    value: Expression
    owner: Expression | None = None
    """In a row that two organisations share, the one that alone may see this value."""


def column(history: History, field: str) -> Column:
    return Column(shown_name(field), history.kinds[field], history.c[field])


def columns(history: History, *fields: str) -> list[Column]:
    """These fields, or all of the table's own."""
    own = (name for name in history.listed if name not in Row.__struct_fields__)
    return [column(history, field) for field in fields or own]


def entry_column(history: History) -> Column:
    """The number of the entry that made the row."""
    return Column("seq", INTEGER, history.c.first_seq)


def total(value: Expression) -> Expression:
    # PostgreSQL's sum of integers is a decimal.
    return cast(func.sum(value), BigInteger)


@dataclass(frozen=True, eq=False)
class View:
    name: str
    summary: str
    access: Access
    history: History
    columns: Sequence[Column]
    owners: Sequence[str] = ("organisation",)
    """A row is an organisation's own if one of these fields names it."""
    open_rows: Sequence[Expression] = ()
    """A row that meets one of these is shown to every organisation."""
    where: Sequence[Expression] = ()
    where_then: Sequence[Expression] = ()
    """Conditions that change no answer, but shorten the search for one about the past."""
    group_by: Sequence[Expression] = ()
    order_by: Sequence[Expression] = ()
    """Rows that this leaves tied are in the order of their groups, or else oldest first."""
    stored_only: bool = False
    """Says that no derived row meets its conditions. Such a view alone may group or sort."""
    rows_at: Callable[[Connection, int, int], Sequence[Row]] | None = None
    """For a view whose table is not kept: works out its rows, as of an entry, for an instant.

    The filter `at` gives the instant. Without it, that is the moment that the query is about.
    """

    def __post_init__(self) -> None:
        # A table's name is SQLAlchemy's own kind of string, which msgspec cannot encode.
        object.__setattr__(self, "name", str(self.name))

    @property
    def filters(self) -> list[str]:
        """The columns by which it can be filtered."""
        return [each.name for each in self.columns]
