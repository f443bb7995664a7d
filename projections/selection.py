"""The SQL for the part of a view that someone may see, and has asked for."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Select, case, literal, or_, select

from gatebook.domain.refusals import Ground, RefusedError
from gatebook.projections.kinds import Kind
from gatebook.projections.views import Column, Expression, View

UNKNOWN_FILTER = Ground("unknown_filter", "{view} has no column {column}. It has: {columns}.")
BAD_FILTER = Ground("bad_filter", "{column} must be {expected}, not {value}.")


class Selection:
    """With an organisation, it holds only that one's own rows."""

    def __init__(self, view: View, organisation: str | None, filters: Mapping[str, str]) -> None:
        self._view = view
        history = view.history
        values = {column.name: _visible(column, organisation) for column in view.columns}
        kinds = {column.name: column.kind for column in view.columns}
        statement = select(*(value.label(name) for name, value in values.items()))
        statement = statement.select_from(history.table).where(*view.where)
        if organisation is not None:
            own = (history.c[field] == organisation for field in view.owners)
            statement = statement.where(or_(*own))
        for name, text in filters.items():
            if name not in view.filters:
                known = ", ".join(view.filters)
                raise UNKNOWN_FILTER(view=view.name, column=repr(name[:80]), columns=known)
            # A filter tests what the viewer sees, so it cannot be used to guess a hidden value.
            test = _matches(name, kinds[name], values[name], text)
            statement = statement.having(test) if view.group_by else statement.where(test)
        order = (*view.order_by, *(view.group_by or history.oldest_first))
        self._statement = statement.group_by(*view.group_by).order_by(*order)

    def now(self) -> Select[*tuple[Any, ...]]:
        return self._statement.where(self._view.history.true_now)

    def then(self) -> Select[*tuple[Any, ...]]:
        """As of the entry that is given for `SEQ`."""
        return self._statement.where(self._view.history.true_then, *self._view.where_then)


def _visible(column: Column, organisation: str | None) -> Expression:
    if organisation is None or column.owner is None:
        return column.value
    return case((column.owner == organisation, column.value))


def _matches(name: str, kind: Kind, value: Expression, text: str) -> Expression:
    """An empty filter finds the rows where the column is empty."""
    if not text:
        return or_(value.is_(None), value == "") if kind.name == "text" else value.is_(None)
    try:
        return value == literal(kind.parse(text), kind.stored_as)
    except (ValueError, RefusedError):
        raise BAD_FILTER(column=name, expected=kind.expected, value=repr(text[:80])) from None
