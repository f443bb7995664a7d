"""Supplier units, a day's prices and meter data, and the socialisation balance."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Visit
from gatebook.domain.parties import Currency
from gatebook.projections.views import PRIVATE

pages = Pages()


@pages.page("/capacity/data", "Prices and meter data", menu="Capacity")
def data(visit: Visit) -> Response[Any]:
    latest = visit.rows("capacity_reference_prices", limit=1, descending=True)
    usual = latest[0]["day"] if latest else visit.local.of(visit.now).date()
    day = visit.query.get("day") or str(usual)
    labels = {"set_at": "Entered", "price": "Price (€/MWh)", "supplier": "Supplier unit"}
    prices = listing(
        visit,
        "capacity_reference_prices",
        "period price set_at",
        where={"day": day},
        labels=labels,
        name="prices",
    )
    readings = listing(
        visit,
        "capacity_meter_data",
        "unit supplier period mw set_at",
        where={"day": day},
        filters="unit",
        labels=labels,
        name="meters",
    )
    return visit.show(
        "capacity/settlement_data.html",
        day=day,
        prices=prices,
        readings=readings,
        sees_balance=visit.user.role in PRIVATE.every_row,
    )


@pages.page("/capacity/suppliers", "Supplier units")
def suppliers(visit: Visit) -> Response[Any]:
    shown = "unit organisation zone currency first_day last_day"
    return visit.show(
        "capacity/suppliers.html",
        table=listing(visit, "capacity_suppliers", shown, search=True),
        zones=[row["zone"] for row in visit.rows("zones")],
    )


@pages.page("/capacity/balance", "Socialisation balance", PRIVATE.every_row)
def balance(visit: Visit) -> Response[Any]:
    table = listing(
        visit,
        "capacity_balance",
        "at statement run currency amount balance",
        filters="currency run",
        newest_first=True,
        links={"statement": lambda row: visit.url(f"/statements/{row['statement']}")},
    )
    standing = [
        row
        for currency in Currency
        for row in visit.rows("capacity_balance", limit=1, descending=True, currency=currency)
    ]
    return visit.show("capacity/balance.html", table=table, standing=standing)
