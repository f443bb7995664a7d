"""A view as a table on a page, with its filters, its paging and its downloads."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gatebook.adapters.console import words
from gatebook.adapters.console.visit import Row, Visit, whole_number
from gatebook.domain.refusals import RefusedError
from gatebook.projections.catalogue import VIEWS
from gatebook.projections.kinds import Kind

ROWS_A_PAGE = 50

_NUMBERS = ("integer", "MW", "money", "number")
_NAME = re.compile(r"[\w-]{1,24}")
_COUNTERS = ("seq", "period", "step", "year")


class Cell(NamedTuple):
    text: str
    style: str = ""
    link: str | None = None


class Filter(NamedTuple):
    name: str
    label: str
    value: str
    input_type: str
    choices: Sequence[str]


@dataclass
class Listing:
    """For the `listing` macro."""

    name: str
    headings: list[Cell]
    filters: list[Filter]
    rows: list[tuple[Row, list[Cell]]] = field(default_factory=list)
    previous: str | None = None
    following: str | None = None
    downloads: dict[str, str] = field(default_factory=dict)
    problem: str = ""


def listing(
    visit: Visit,
    view: str,
    columns: str,
    *,
    where: Mapping[str, object] | None = None,
    filters: str = "",
    search: bool = False,
    newest_first: bool = False,
    labels: Mapping[str, str] | None = None,
    links: Mapping[str, Callable[[Row], str | None]] | None = None,
    codes: str = "",
    name: str = "",
    size: int = ROWS_A_PAGE,
) -> Listing:
    """`columns`, `filters` and `codes` are names with spaces between.

    `where` is fixed, and the user sets the `filters`. `codes` are columns of text such as
    `gate_closed`, to be put in plain words. A page with several listings gives each a `name`.
    """
    kinds = {column.name: column.kind for column in VIEWS[view].columns}
    titles = {column: words.label(column) for column in kinds} | dict(labels or {})
    shown, prefix = columns.split(), f"{name}." if name else ""
    offered = [_filter(visit, prefix + c, titles[c], kinds[c]) for c in filters.split()]
    if search:
        offered.insert(0, Filter(f"{prefix}search", "Search", "", "search", ()))
        offered[0] = offered[0]._replace(value=visit.query.get(offered[0].name, "").strip())
    result = Listing(name, [Cell(titles[c], _alignment(kinds[c])) for c in shown], offered)

    chosen = {each.name.removeprefix(prefix): each.value for each in offered if each.value}
    text = chosen.pop("search", "")
    try:
        number = max(1, whole_number(visit.query.get(f"{prefix}page", "1"), "The page"))
        query = visit.ask(
            view,
            chosen | dict(where or {}),
            search=text,
            descending=newest_first,
            limit=size,
            offset=(number - 1) * size,
        )
        page = visit.backend.views.query(query, visit.user)
    except RefusedError as error:
        if error.refusal.code not in ("bad_filter", "bad_query", "not_a_whole_number"):
            raise
        result.problem = error.refusal.message
        return result

    coded = {*codes.split(), *(column for column in shown if kinds[column].choices)}
    for values in page.rows:
        row = dict(zip(page.columns, values, strict=True))
        cells = [_cell(visit, c, kinds[c], row[c], c in coded) for c in shown]
        for column, link in (links or {}).items():
            if row[column] not in (None, "") and (target := link(row)):
                cells[shown.index(column)] = cells[shown.index(column)]._replace(link=target)
        result.rows.append((row, cells))
    if number > 1:
        result.previous = visit.here(**{f"{prefix}page": number - 1})
    if page.more:
        result.following = visit.here(**{f"{prefix}page": number + 1})
    wanted = as_parameters(query.filters)
    result.downloads = {
        kind: visit.url(f"/download/{view}", format=kind, search=text, **wanted)
        for kind in ("csv", "xlsx")
    }
    return result


def as_parameters(filters: Mapping[str, str]) -> dict[str, str]:
    """A filter is `where.COLUMN`. An address drops empty values, so `-` stands for one."""
    return {f"where.{column}": value or "-" for column, value in filters.items()}


def filters_in(visit: Visit) -> dict[str, str]:
    return {
        name.removeprefix("where."): "" if value == "-" else value
        for name, value in visit.query.items()
        if name.startswith("where.")
    }


def _filter(visit: Visit, name: str, title: str, kind: Kind) -> Filter:
    choices = ("true", "false") if kind.name == "boolean" else kind.choices
    input_type = "date" if kind.name == "date" else "text"
    return Filter(name, title, visit.query.get(name, "").strip(), input_type, choices)


def _alignment(kind: Kind) -> str:
    return "number" if kind.name in _NUMBERS else ""


def _cell(visit: Visit, column: str, kind: Kind, value: Any, coded: bool) -> Cell:
    if value is None or value == "":
        return Cell("")
    if kind.name in _NUMBERS:
        return Cell(str(value) if column in _COUNTERS else words.number(value), "number")
    if kind.name == "time":
        return Cell(visit.local.text(value), "when")
    if kind.name == "date":
        return Cell(words.day(value), "when")
    if kind.name == "boolean":
        return Cell("Yes" if value else "No")
    if coded:
        return Cell(words.plain(value), f"code is-{value}")
    # A browser would break a name such as cork-gas at its hyphen.
    return Cell(value, "name" if _NAME.fullmatch(value) else "")
