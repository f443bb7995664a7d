"""How an activation was measured, meter by meter."""

from decimal import Decimal
from typing import Any

from litestar import Response

from gatebook.adapters import tables
from gatebook.adapters.backing import FORMATS, READERS, backing_of
from gatebook.adapters.console import words
from gatebook.adapters.console.listings import ROWS_A_PAGE, Cell, Filter, Listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Visit, whole_number
from gatebook.adapters.http.downloads import check_format, download

pages = Pages()

_NUMBERS = ("half_hours", "baseline_kwh", "metered_kwh", "adjustment_kwh")


@pages.page("/flex/backing", "Backing calculation", READERS)
def backing(visit: Visit) -> Response[Any]:
    name, site, extension = (
        visit.query.get(each, "").strip() for each in ("activation", "site", "format")
    )
    if not name:
        return visit.show("flex/backing.html", facts=None)
    number = max(1, whole_number(visit.query.get("page", "1"), "The page"))
    page = slice(None) if extension else slice((number - 1) * ROWS_A_PAGE, number * ROWS_A_PAGE)
    sources = (visit.backend.views, visit.backend.directory.readings)
    with backing_of(name, visit.user, *sources, site=site, page=page, seq=visit.seq) as found:
        if extension:
            check_format(extension, *FORMATS)
            return download(f"backing-{name}", extension, lambda file: found.write(file, extension))
        meters, *half_hours = (_listing(visit, each) for each in found.tables)
    meters.filters = [Filter("site", "Meter", site, "search", ())]
    meters.previous = visit.here(page=number - 1) if number > 1 else None
    meters.following = visit.here(page=number + 1) if found.more else None
    meters.downloads = {each: visit.here(format=each, page=None) for each in FORMATS}
    context = {"facts": found.facts, "meters": meters, "half_hours": half_hours}
    return visit.show("flex/backing.html", title=f"Backing calculation for {name}", **context)


def _listing(visit: Visit, table: tables.Table) -> Listing:
    headings = [Cell(words.label(c), "number" if c in _NUMBERS else "") for c in table.columns]
    result = Listing(table.name, headings, [])
    for row in table.rows:
        cells = [_cell(visit, *each) for each in zip(table.columns, row, strict=True)]
        result.rows.append(({}, cells))
    return result


def _cell(visit: Visit, column: str, value: tables.Cell) -> Cell:
    if value is None:
        return Cell("")
    if isinstance(value, bool):
        return Cell("Yes" if value else "No")
    if isinstance(value, int | Decimal):
        return Cell(f"{value:,.3f}" if isinstance(value, Decimal) else str(value), "number")
    if column == "site":
        return Cell(value, link=visit.here(site=value, page=None))
    if column == "starts_at":
        return Cell(visit.local.text(value))
    return Cell(words.plain(value)) if column == "status" else Cell(value, "prose")
