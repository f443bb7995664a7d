"""What the trading pages' tables share."""

from typing import Any

from gatebook.adapters.console.listings import Listing, listing
from gatebook.adapters.console.visit import Row, Visit

MENU = "Curtailment"
LABELS = {
    "availability_price": "Availability (£/MW/h)",
    "utilisation_price": "Utilisation (£/MWh)",
    "constraint_mw": "Size (MW)",
    "master_position": "Was",
    "position": "Place",
}


def table(visit: Visit, view: str, columns: str, **options: Any) -> Listing:
    return listing(visit, f"curtailment_{view}", columns, labels=LABELS, **options)


def day_table(visit: Visit, view: str, columns: str, **options: Any) -> Listing:
    """Where the day goes without saying, a window needs only its times."""
    found = table(visit, view, columns, **options)
    places = {name: n for n, name in enumerate(columns.split()) if name in ("starts_at", "ends_at")}
    for row, cells in found.rows:
        for name, place in places.items():
            cells[place] = cells[place]._replace(text=visit.local.clock(row[name]))
    return found


def trade_link(visit: Visit, row: Row) -> str:
    return visit.url(f"/curtailment/trades/{row['trade']}")
