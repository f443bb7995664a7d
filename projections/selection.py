"""The SQL for the part of a view that someone may see, and has asked for."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import count
from operator import ge, le
from typing import Any, NamedTuple

import sqlalchemy
from msgspec import json
from msgspec.structs import replace
from sqlalchemy import (
    CTE,
    JSON,
    Select,
    UnaryExpression,
    and_,
    case,
    cast,
    func,
    literal,
    or_,
    select,
    type_coerce,
)
from sqlalchemy.sql import operators

from gatebook.domain.refusals import Ground, RefusedError
from gatebook.projections.history import History, Row
from gatebook.projections.kinds import TEXT, TIME, Kind
from gatebook.projections.views import Column, Expression, View

UNKNOWN_FILTER = Ground("unknown_filter", "{view} has no column {column}. It has: {columns}.")
BAD_FILTER = Ground("bad_filter", "{column} must be {expected}, not {value}.")

AT = "at"

_LONGEST_FILTER = 2000


class Selection(NamedTuple):
    now: Select[*tuple[Any, ...]]
    then: Select[*tuple[Any, ...]]
    """As of the entry that is given for `SEQ`."""


@lru_cache(512)
def selection(
    view: View,
    organisation: str | None,
    *filters: tuple[str, str],
    search: str = "",
    descending: bool = False,
    limit: int | None = None,
    offset: int = 0,
) -> Selection:
    """With an organisation, it holds only that one's own rows."""
    history = view.history
    values = {column.name: _visible(column, organisation) for column in view.columns}
    kinds = {column.name: column.kind for column in view.columns}
    rows = select(*(value.label(name) for name, value in values.items()))
    rows = rows.select_from(history.table).where(*view.where)
    if organisation is not None:
        own = (history.c[field] == organisation for field in view.owners)
        rows = rows.where(or_(*own, *view.open_rows))
    tests = [_contains(kinds, values, search)] if search else []
    for name, text in filters:
        if name not in view.filters:
            known = ", ".join(view.filters)
            raise UNKNOWN_FILTER(view=view.name, column=repr(name[:80]), columns=known)
        # A filter tests what the viewer sees, so it cannot be used to guess a hidden value.
        tests.append(_matches(name, kinds[name], values[name], text))
    rows = rows.having(*tests).group_by(*view.group_by) if view.group_by else rows.where(*tests)
    order = (*view.order_by, *(view.group_by or history.oldest_first))
    rows = rows.order_by(*(map(_reversed, order) if descending else order))
    if limit is not None or offset:
        rows = rows.limit(limit).offset(offset)
    return Selection(rows.where(history.true_now), rows.where(history.true_then, *view.where_then))


def instant_in(text: str) -> int:
    """The value of the filter `at`, for a view that works out its rows."""
    try:
        instant = TIME.parse(text)
    except (ValueError, RefusedError):
        raise BAD_FILTER(column=AT, expected=TIME.expected, value=repr(text[:80])) from None
    assert isinstance(instant, int)
    return instant


def in_place_of(history: History, rows: Sequence[Row], dialect: str) -> CTE:
    """The rows under their table's name, so that one selection serves kept and unkept tables.

    They travel as one JSON text, because a statement takes only so many parameters.
    """
    numbered = [replace(row, ordinal=number) for number, row in enumerate(rows)]
    text = literal(json.encode(numbered).decode())
    is_sqlite = dialect == "sqlite"
    each = func.json_each(text) if is_sqlite else func.json_array_elements(cast(text, JSON))
    row = each.table_valued(sqlalchemy.column("value", JSON)).c.value
    cells = (
        func.json_extract(row, f"$[{n}]") if is_sqlite else row[n].as_string() for n in count()
    )
    typed = type_coerce if is_sqlite else cast
    fields = (typed(cell, f.type).label(f.name) for f, cell in zip(history.c, cells, strict=False))
    return select(*fields).cte(history.table.name)


def _visible(column: Column, organisation: str | None) -> Expression:
    if organisation is None or column.owner is None:
        return column.value
    return case((column.owner == organisation, column.value))


def _matches(name: str, kind: Kind, value: Expression, text: str) -> Expression:
    """An empty filter finds the rows where the column is empty.

    For a number, date or time, `A..B` is a range with both its ends. Either may be left out.
    """
    if not text:
        return or_(value.is_(None), value == "") if kind.name == "text" else value.is_(None)
    try:
        if len(text) > _LONGEST_FILTER:
            raise ValueError(text)
        if kind.name in ("text", "boolean") or ".." not in text:
            return value == literal(kind.parse(text), kind.stored_as)
        ends = zip((ge, le), text.split("..", 1), strict=True)
        bounds = (
            test(value, literal(kind.parse(end), kind.stored_as)) for test, end in ends if end
        )
        return and_(True, *bounds)
    except (ValueError, RefusedError):
        raise BAD_FILTER(column=name, expected=kind.expected, value=repr(text[:80])) from None


def _contains(kinds: dict[str, Kind], values: dict[str, Expression], text: str) -> Expression:
    if len(text) > _LONGEST_FILTER or not text.isprintable():
        raise BAD_FILTER(column="A search", expected=TEXT.expected, value=repr(text[:80]))
    texts = (values[name] for name, kind in kinds.items() if kind.name == "text")
    return or_(False, *(value.icontains(text, autoescape=True) for value in texts))


def _reversed(order: Expression) -> Expression:
    if isinstance(order, UnaryExpression) and order.modifier is operators.desc_op:
        return order.element
    return order.desc()
