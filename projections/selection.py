"""The SQL for the part of a view that someone may see, and has asked for."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count
from operator import eq, ge, le
from typing import Any

import sqlalchemy
from msgspec import json
from msgspec.structs import replace
from sqlalchemy import (
    CTE,
    JSON,
    BinaryExpression,
    BindParameter,
    CompoundSelect,
    Grouping,
    Select,
    UnaryExpression,
    and_,
    case,
    cast,
    func,
    literal,
    or_,
    select,
    true,
    type_coerce,
    union_all,
)
from sqlalchemy.sql import operators
from sqlalchemy.sql.visitors import replacement_traverse

from gatebook.domain.refusals import Ground, RefusedError
from gatebook.projections.history import IDENTITY, History, Part, Row
from gatebook.projections.kinds import LARGEST_INTEGER, TEXT, TIME, Kind
from gatebook.projections.views import Column, Expression, View

UNKNOWN_FILTER = Ground("unknown_filter", "{view} has no column {column}. It has: {columns}.")
BAD_FILTER = Ground("bad_filter", "{column} must be {expected}, not {value}.")

AT = "at"

_LONGEST_FILTER = 2000


Statement = Select[*tuple[Any, ...]] | CompoundSelect[*tuple[Any, ...]]


@lru_cache(1024)
def selection(
    view: View,
    organisation: str | None,
    *filters: tuple[str, str],
    search: str = "",
    descending: bool = False,
    limit: int | None = None,
    offset: int = 0,
    in_the_past: bool = False,
    dialect: str = "sqlite",
) -> Statement:
    """With an organisation, it holds only that one's own rows. The past is as of `SEQ`.

    The view's columns come first, and any after them serve only to order the rows.
    """
    history = view.history
    values = {column.name: _visible(column, organisation) for column in view.columns}
    moment = (history.true_then, *view.where_then) if in_the_past else (history.true_now,)
    where: list[Expression] = [*moment, *view.where]
    own: list[Expression] = []
    if organisation is not None:
        own = [*(history.c[field] == organisation for field in view.owners), *view.open_rows]
    having = []
    for test, value in _tests(view, values, filters, search):
        if view.group_by and value not in set(view.group_by):
            having.append(test)
        else:
            where.append(test)

    parts = history.parts[:1] if view.stored_only else history.parts
    if view.group_by or view.order_by or not history.dictionaries:
        assert len(parts) == 1, "Derived rows can only be merged oldest first."
        branches = [(parts[0], where if organisation is None else [*where, or_(*own)])]
    else:
        # An index gives the rows for each of several tests in order, but not those for any of them.
        ways = [[]] if organisation is None else _exclusive(own)
        branches = [(part, where + way) for part in parts for way in ways]

    rows: Statement
    if len(branches) == 1:
        rows = _rows_of(history, values, *branches[0]).group_by(*view.group_by).having(*having)
        order = (*view.order_by, *(view.group_by or history.oldest_first))
    else:
        values |= {name: history.c[name] for name in IDENTITY}
        merged = [_rows_of(history, values, *branch) for branch in branches]
        if dialect != "sqlite":
            # SQLite merges the branches as it reads them. PostgreSQL would first read them all.
            most = None if limit is None else min(limit + offset, LARGEST_INTEGER)
            merged = [
                each.order_by(*_directed(part.origin.oldest_first, descending)).limit(most)
                for each, (part, _) in zip(merged, branches, strict=True)
            ]
        rows, order = union_all(*merged), tuple(map(sqlalchemy.column, IDENTITY))
    rows = rows.order_by(*_directed(order, descending))
    return rows.limit(limit).offset(offset) if limit is not None or offset else rows


def _exclusive(tests: list[Expression]) -> list[list[Expression]]:
    """Ways in which to meet any of the tests, such that a row meets them in only one."""
    return [
        [test, *(earlier.is_not(true()) for earlier in tests[:place])]
        for place, test in enumerate(tests)
    ]


def _tests(
    view: View, values: dict[str, Expression], filters: Sequence[tuple[str, str]], search: str
) -> Iterator[tuple[Expression, Expression | None]]:
    """Each test, with its value if it is of only one."""
    kinds = {column.name: column.kind for column in view.columns}
    if search:
        yield _contains(kinds, values, search), None
    for name, text in filters:
        if name not in view.filters:
            known = ", ".join(view.filters)
            raise UNKNOWN_FILTER(view=view.name, column=repr(name[:80]), columns=known)
        # A filter tests what the viewer sees, so it cannot be used to guess a hidden value.
        yield _matches(name, kinds[name], values[name], text), values[name]


def _rows_of(
    history: History, values: dict[str, Expression], part: Part, where: list[Expression]
) -> Select[*tuple[Any, ...]]:
    """Puts what is said of the history's fields in terms of one part, and of its codes."""
    if history.dictionaries:
        in_part = {history.c[name]: value for name, value in part.values.items()}
        origin_fields = {value: name for name, value in part.origin.c.items()}

        def rewritten(element: Any, **_: Any) -> Any:
            if (
                isinstance(element, BinaryExpression)
                and element.operator is eq
                and isinstance(element.right, BindParameter)
                and element.left in in_part
                and (field := origin_fields.get(in_part[element.left]))
            ):
                return part.origin.equals(**{field: element.right})
            # SQLAlchemy never replaces what it has once put in, so a bare column will not do.
            return Grouping(in_part[element]) if element in in_part else None

        where = [replacement_traverse(test, {}, rewritten) for test in where]
        if part is not history.parts[0]:
            values = {n: replacement_traverse(v, {}, rewritten) for n, v in values.items()}
    rows = select(*(value.label(name) for name, value in values.items()))
    return rows.select_from(part.origin.source).where(*part.where, *where)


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
        if kind.name != "text":
            return value.is_(None)
        return (
            or_(value.is_(None), value == "") if getattr(value, "nullable", True) else value == ""
        )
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


def _directed(order: Sequence[Expression], descending: bool) -> Sequence[Expression]:
    return [_reversed(each) for each in order] if descending else order


def _reversed(order: Expression) -> Expression:
    if isinstance(order, UnaryExpression) and order.modifier is operators.desc_op:
        return order.element
    return order.desc()
