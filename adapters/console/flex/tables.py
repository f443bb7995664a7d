"""Tables of stations and auctions that can be put in the order of any column."""

import re
from typing import Any, NamedTuple

from gatebook.adapters.console.listings import ROWS_A_PAGE, Filter, Listing, listing
from gatebook.adapters.console.price_units import with_signs
from gatebook.adapters.console.visit import Row, Visit, whole_number
from gatebook.domain.flex.messages import MARKET
from gatebook.domain.flex.sites import MOST_STATIONS
from gatebook.projections.wording import wording_of

LABELS = {
    "auction": "Auction ID",
    "direction": "Type",
    "gate_at": "Gate closes",
    "first_day": "Delivery from",
    "last_day": "Delivery to",
    "window_starts": "Start",
    "window_ends": "End",
    "mw": "Volume (MW)",
    "average_price": "Weighted average",
}


def price_unit(auction: Row) -> str:
    return with_signs(wording_of(MARKET).price_unit(auction["offering"]))


def priced_labels(auction: Row) -> dict[str, str]:
    unit = price_unit(auction)
    return LABELS | {"price": f"Price ({unit})", "paid_price": f"Paid ({unit})"}


class Sorted(NamedTuple):
    table: Listing
    rows: list[Row]
    """Those of all its pages, for a map."""


def sorted_listing(visit: Visit, view: str, columns: str, sorts: str, **options: Any) -> Sorted:
    """It sorts in memory, so it shows no more rows than there can be stations."""
    table = listing(visit, view, columns, search=True, size=MOST_STATIONS, **options)
    by, order = visit.query.get("sort", ""), visit.query.get("order", "")
    table.filters += [
        Filter("sort", "Sort by", by, "text", sorts.split()),
        Filter("order", "Order", order, "text", ("ascending", "descending")),
    ]
    if by in sorts.split():
        table.rows.sort(key=lambda each: _rank(each[0][by]))
    if order == "descending":
        table.rows.reverse()
    rows = [row for row, _ in table.rows]
    number = max(1, whole_number(visit.query.get("sorted_page", "1"), "The page"))
    table.rows = table.rows[(number - 1) * ROWS_A_PAGE : number * ROWS_A_PAGE]
    table.previous = visit.here(sorted_page=number - 1) if number > 1 else None
    more = number * ROWS_A_PAGE < len(rows)
    table.following = visit.here(sorted_page=number + 1) if more else None
    return Sorted(table, rows)


def _rank(value: Any) -> Any:
    """Numbers in text count as numbers, so that 38 kV comes before 110 kV."""
    if not isinstance(value, str):
        return value
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), value.casefold())
