"""Secondary trade: the calendar, each auction's orders, product types, and planned outages."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Visit
from gatebook.domain.quantities import SECOND, TIME
from gatebook.projections.catalogue import VIEWS
from gatebook.projections.views import SEALED

pages = Pages()

_LABELS = {
    "price": "Price (€/MW/year)",
    "price_cap": "Cap (€/MW/year)",
    "rate": "Pounds per euro",
    "above_derated": "Above de-rated",
}


def _units(visit: Visit) -> list[str]:
    view = "capacity_qualifications"
    rows = visit.rows(view) if VIEWS[view].access.admits(visit.user.role) else []
    return sorted({row["unit"] for row in rows})


@pages.page("/capacity/secondary", "Secondary trade", menu="Capacity")
def calendar(visit: Visit) -> Response[Any]:
    return visit.show(
        "capacity/secondary.html",
        units=_units(visit),
        products=[row["product"] for row in visit.rows("capacity_products", status="approved")],
        auctions=listing(
            visit,
            "capacity_secondary_auctions",
            "auction product first_day last_day opens_at gate_at status price mw",
            filters="product status",
            labels=_LABELS,
            links={"auction": lambda row: visit.url(f"/capacity/secondary/{row['auction']}")},
            newest_first=True,
            name="auctions",
        ),
        permits=listing(
            visit, "capacity_permits", "unit first_day last_day reason", name="permits"
        ),
        days=listing(
            visit,
            "capacity_days_above_derated",
            "unit day trade",
            filters="unit",
            newest_first=True,
            name="days",
            size=10,
        ),
    )


@pages.page("/capacity/secondary/{auction:str}", "Secondary auction")
def auction(visit: Visit) -> Response[Any]:
    row = visit.row("capacity_secondary_auctions", auction=visit.path["auction"])
    name, sees_orders = row["auction"], SEALED.admits(visit.user.role)
    where = {"auction": name}
    steps = "unit side step price up_to_mw reason above_derated"
    labels = _LABELS | {"price": "Price, own currency"}
    terms = "product first_day last_day opens_at gate_at price_cap load_following rate"
    return visit.show(
        "capacity/secondary_auction.html",
        title=f"Secondary auction {name}",
        auction=row,
        is_open=row["status"] == "scheduled"
        and TIME.text(visit.now - visit.now % SECOND) >= row["opens_at"],
        units=_units(visit),
        terms=listing(visit, "capacity_secondary_auctions", terms, where=where, labels=_LABELS),
        spans=listing(
            visit,
            "capacity_secondary_spans",
            "starts_at ends_at",
            where=where,
            name="spans",
            size=7,
        ),
        orders=sees_orders
        and listing(
            visit, "capacity_secondary_orders", steps, where=where, labels=labels, name="orders"
        ),
    )


@pages.page("/capacity/products", "Product types")
def products(visit: Visit) -> Response[Any]:
    shown = "product status days hours working_days_only price_cap"
    table = listing(visit, "capacity_products", shown, labels=_LABELS)
    return visit.show("capacity/products.html", products=table)


@pages.page("/capacity/outages", "Planned outages")
def outages(visit: Visit) -> Response[Any]:
    def newest(view: str, columns: str) -> object:
        return listing(visit, view, columns, filters="unit", newest_first=True, name=view)

    return visit.show(
        "capacity/outages.html",
        units=_units(visit),
        now=TIME.text(visit.now),
        outages=newest("capacity_outages", "unit starts_at ends_at"),
        notices=newest("capacity_interim_notices", "unit from_day mw"),
    )
