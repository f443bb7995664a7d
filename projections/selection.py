"""The SQL for the part of a view that someone may see, and has asked for."""

from functools import lru_cache
from typing import Any, NamedTuple

from sqlalchemy import Select, case, literal, or_, select

from gatebook.domain.refusals import Ground, RefusedError
from gatebook.projections.kinds import Kind
from gatebook.projections.views import Column, Expression, View

UNKNOWN_FILTER = Ground("unknown_filter", "{view} has no column {column}. It has: {columns}.")
BAD_FILTER = Ground("bad_filter", "{column} must be {expected}, not {value}.")

_LONGEST_FILTER = 2000


class Selection(NamedTuple):
    now: Select[*tuple[Any, ...]]
    then: Select[*tuple[Any, ...]]
    """As of the entry that is given for `SEQ`."""


@lru_cache(512)
def selection(view: View, organisation: str | None, *filters: tuple[str, str]) -> Selection:
    """With an organisation, it holds only that one's own rows."""
    history = view.history
    values = {column.name: _visible(column, organisation) for column in view.columns}
    kinds = {column.name: column.kind for column in view.columns}
    rows = select(*(value.label(name) for name, value in values.items()))
    rows = rows.select_from(history.table).where(*view.where)
    if organisation is not None:
        rows = rows.where(or_(*(history.c[field] == organisation for field in view.owners)))
    for name, text in filters:
        if name not in view.filters:
            known = ", ".join(view.filters)
            raise UNKNOWN_FILTER(view=view.name, column=repr(name[:80]), columns=known)
        # A filter tests what the viewer sees, so it cannot be used to guess a hidden value.
        test = _matches(name, kinds[name], values[name], text)
        rows = rows.having(test) if view.group_by else rows.where(test)
    rows = rows.group_by(*view.group_by)
    rows = rows.order_by(*view.order_by, *(view.group_by or history.oldest_first))
    return Selection(rows.where(history.true_now), rows.where(history.true_then, *view.where_then))


def _visible(column: Column, organisation: str | None) -> Expression:
    if organisation is None or column.owner is None:
        return column.value
    return case((column.owner == organisation, column.value))


def _matches(name: str, kind: Kind, value: Expression, text: str) -> Expression:
    """An empty filter finds the rows where the column is empty."""
    if not text:
        return or_(value.is_(None), value == "") if kind.name == "text" else value.is_(None)
    try:
        if len(text) > _LONGEST_FILTER:
            raise ValueError(text)
        return value == literal(kind.parse(text), kind.stored_as)
    except (ValueError, RefusedError):
        raise BAD_FILTER(column=name, expected=kind.expected, value=repr(text[:80])) from None
