"""Asking the views, as someone in particular and as of any moment."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from sqlalchemy import Connection

from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground
from gatebook.domain.venue import NOT_PERMITTED
from gatebook.projections import checkpoint
from gatebook.projections.catalogue import VIEWS
from gatebook.projections.database import Database
from gatebook.projections.history import SEQ, Row
from gatebook.projections.kinds import LARGEST_INTEGER, Cell
from gatebook.projections.selection import AT, Statement, in_place_of, instant_in, selection
from gatebook.projections.shared.entries import last_entry_by, time_of
from gatebook.projections.views import View

UNKNOWN_VIEW = Ground("unknown_view", "There is no view {view}. There are: {views}.")
BAD_QUERY = Ground("bad_query", "The query cannot be answered: {problem}.")
BEYOND_THE_END = Ground("beyond_the_end", "There is no entry {seq} yet. The last is {last}.")

_ROWS_A_FETCH = 2000


@dataclass(frozen=True)
class Query:
    view: str
    filters: dict[str, str] = field(default_factory=dict)
    """A value for each of some columns, as people write it."""
    seq: int | None = None
    as_of: int | None = None
    """An instant. It stands for the last entry at or before it."""
    limit: int | None = None
    offset: int = 0
    search: str = ""
    """Keeps the rows in which some text holds this, in either case."""
    descending: bool = False


@dataclass(frozen=True)
class Page:
    seq: int
    columns: list[str]
    rows: list[tuple[Cell, ...]]
    more: bool


@dataclass(frozen=True)
class Stream:
    seq: int
    columns: list[str]
    rows: Iterator[tuple[Cell, ...]]


class Views:
    """Safe to share between threads. A viewer of None holds the files, and so sees everything."""

    def __init__(self, url: str) -> None:
        self._database = Database(url, writable=False)

    def close(self) -> None:
        self._database.close()

    def seq(self) -> int:
        """The last entry that the views reflect."""
        with self._database.reading() as connection:
            return _last_seq(connection)

    def query(self, query: Query, viewer: User | None) -> Page:
        _check_numbers(query)
        one_more = query if query.limit is None else replace(query, limit=query.limit + 1)
        with self._answer(one_more, viewer) as stream:
            rows = list(stream.rows)
        return Page(stream.seq, stream.columns, rows[: query.limit], len(rows) == one_more.limit)

    def stream(self, query: Query, viewer: User | None) -> AbstractContextManager[Stream]:
        """The same answer in bounded memory. Read its rows inside the `with` block."""
        _check_numbers(query)
        return self._answer(query, viewer)

    @contextmanager
    def _answer(self, query: Query, viewer: User | None) -> Iterator[Stream]:
        view = view_named(query.view)
        selected = partial(
            _selection, view, _limited_to(view, viewer), query, self._database.dialect
        )
        statement = selected()
        names = [column.name for column in view.columns]
        with self._database.reading() as connection:
            last_seq = _last_seq(connection)
            seq = last_seq if query.seq is None else query.seq
            if seq > last_seq:
                raise BEYOND_THE_END(seq=seq, last=last_seq)
            if query.as_of is not None:
                seq = last_entry_by(connection, query.as_of, last_seq)
            worked_out = _worked_out(connection, view, query, seq) if seq else None
            if not seq or worked_out == []:
                yield Stream(0, names, iter(()))
                return
            if seq != last_seq:
                statement = selected(in_the_past=True)
            if worked_out:
                statement = statement.add_cte(
                    in_place_of(view.history, worked_out, connection.dialect.name)
                )
            connection.execution_options(yield_per=_ROWS_A_FETCH)
            with connection.execute(statement, {SEQ.key: seq}) as rows:
                yield Stream(seq, names, _shown(view, rows))


def check(query: Query) -> None:
    """Raises any refusal that needs no database to foresee."""
    _check_numbers(query)
    _selection(view_named(query.view), None, query)


def _selection(
    view: View,
    organisation: str | None,
    query: Query,
    dialect: str = "sqlite",
    *,
    in_the_past: bool = False,
) -> Statement:
    tests = dict(query.filters)
    if view.rows_at and AT in tests:
        instant_in(tests.pop(AT))
    return selection(
        view,
        organisation,
        *tests.items(),
        search=query.search,
        descending=query.descending,
        limit=query.limit,
        offset=query.offset,
        in_the_past=in_the_past,
        dialect=dialect,
    )


def _worked_out(connection: Connection, view: View, query: Query, seq: int) -> list[Row] | None:
    if not view.rows_at:
        return None
    at = instant_in(query.filters[AT]) if AT in query.filters else query.as_of
    return list(view.rows_at(connection, seq, time_of(connection, seq) if at is None else at))


def view_named(name: str) -> View:
    if name not in VIEWS:
        raise UNKNOWN_VIEW(view=repr(name[:80]), views=", ".join(VIEWS))
    return VIEWS[name]


def _check_numbers(query: Query) -> None:
    if query.seq is not None and query.as_of is not None:
        raise BAD_QUERY(problem="it may name an entry or a time, but not both")
    for name, number in (("seq", query.seq), ("limit", query.limit), ("offset", query.offset)):
        if number is not None and not 0 <= number < LARGEST_INTEGER:
            raise BAD_QUERY(problem=f"{name} must be from 0 to {LARGEST_INTEGER - 1}")


def _limited_to(view: View, viewer: User | None) -> str | None:
    """The organisation whose rows alone the viewer may see, or None if it may see them all."""
    if viewer is None or viewer.role in view.access.every_row:
        return None
    if viewer.role not in view.access.own_rows:
        raise NOT_PERMITTED(role=viewer.role, what=f"the view {view.name}")
    return viewer.organisation


def _last_seq(connection: Connection) -> int:
    head = checkpoint.reached(connection)
    return head.seq if head else 0


def _shown(view: View, rows: Iterable[Sequence[Any]]) -> Iterator[tuple[Cell, ...]]:
    converters: list[tuple[int, Callable[[Any], Cell]]] = [
        (index, column.kind.show) for index, column in enumerate(view.columns) if column.kind.show
    ]
    width = len(view.columns)
    for row in rows:
        cells = list(row[:width])
        for index, show in converters:
            if cells[index] is not None:
                cells[index] = show(cells[index])
        yield tuple(cells)
