"""The Capacity & Trade Register, with the lines of every market."""

from typing import Any

from litestar import Response

from gatebook.adapters.console import words
from gatebook.adapters.console.listings import Cell, listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.price_units import priced
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.dassa.messages import MARKET as DASSA
from gatebook.domain.messages import OVERSEERS
from gatebook.domain.venue import MARKETS
from gatebook.projections.wording import wording_of
from gatebook.replay.explain import can_explain

pages = Pages()


@pages.page("/register", "Capacity & Trade Register", menu="Settlement")
def register(visit: Visit) -> Response[Any]:
    def explained(row: Row) -> str | None:
        trade = row["trade"]
        return visit.url(f"/explain/{trade}") if can_explain(row["market"], trade) else None

    def in_dassa(path: str, row: Row, *columns: str) -> str | None:
        place = {name: row[name] for name in ("day", "period", "service", *columns)}
        return visit.url(path, **place) if row["market"] == DASSA else None

    oversees = visit.user.role in OVERSEERS
    owner = visit.owner_column
    shown = f"seq known_at kind day period service quality unit {owner} mw clearing_price trade"
    table = listing(
        visit,
        "register",
        shown,
        filters=f"market day period service unit {owner} kind status",
        labels={"day": "Delivery day", "organisation": "Participant", "clearing_price": "Price"},
        links={
            "seq": lambda row: visit.url(f"/log/{row['seq']}") if oversees else None,
            "mw": lambda row: in_dassa("/obligations", row, "unit") if row["unit"] else None,
            "clearing_price": lambda row: in_dassa("/results", row),
            "trade": explained,
        },
        codes="quality",
        newest_first=True,
    )
    table.filters[0] = table.filters[0]._replace(choices=tuple(MARKETS))
    period, service, price = map(shown.split().index, ("period", "service", "clearing_price"))
    table.headings[period] = Cell("Period")
    for row, cells in table.rows:
        cells[period] = Cell(_when(visit, row), "when" if row["period"] else "wraps")
        cells[price] = priced(cells[price], wording_of(row["market"]).price_unit(row["quality"]))
        if row["market"] != DASSA:
            cells[service] = Cell(words.plain(row["service"]), "name")
    return visit.show("shared/register.html", table=table)


def _when(visit: Visit, row: Row) -> str:
    local, starts_at, ends_at = visit.local, row["starts_at"], row["ends_at"]
    if row["period"] is not None:
        return f"{row['period']} · {local.clock(starts_at)}"
    if local.of(starts_at).date() == local.of(ends_at).date():
        return f"{local.clock(starts_at)} to {local.clock(ends_at)}"
    return f"Until {local.text(ends_at)}"
