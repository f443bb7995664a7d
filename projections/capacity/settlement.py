"""Supplier units, the data that settlement is given, and the socialisation balance."""

from datetime import date

from gatebook.domain.capacity.settlement.balance import SocialisationBalanceMoved
from gatebook.domain.capacity.settlement.data import (
    MeterDataRecorded,
    ReferencePricesRecorded,
    SupplierRegistered,
)
from gatebook.domain.parties import Currency
from gatebook.domain.quantities import Cents, Instant, Kw
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, PUBLIC, Access, View, columns, entry_column

projection = Projection()


class SupplierUnit(Row):
    set_at: Instant
    unit: str
    organisation: str
    zone: str
    currency: Currency
    first_day: date
    last_day: date | None


class Price(Row):
    set_at: Instant
    day: date
    period: int
    price_cents: Cents


class Reading(Row):
    set_at: Instant
    day: date
    period: int
    unit: str
    organisation: str
    supplier: bool
    volume_kw: Kw


class Movement(Row):
    at: Instant
    statement: str
    run: str
    currency: Currency
    amount_cents: Cents
    balance_cents: Cents


SUPPLIERS = projection.keeps(History("capacity_suppliers", SupplierUnit, key=["unit"]))
PRICES = projection.keeps(History("capacity_reference_prices", Price, key=["day"], indexed=["day"]))
READINGS = projection.keeps(
    History("capacity_meter_data", Reading, key=["day", "unit"], indexed=["unit", "day"])
)
MOVEMENTS = projection.keeps(History("capacity_balance", Movement))


@projection.on(SupplierRegistered)
def supplier_registered(store: Store, event: SupplierRegistered) -> None:
    place = (event.unit, event.organisation, event.zone, event.currency)
    store.put(SupplierUnit(store.at, *place, event.first_day, event.last_day))


@projection.on(ReferencePricesRecorded)
def prices_recorded(store: Store, event: ReferencePricesRecorded) -> None:
    new = [Price(store.at, event.day, each.period, each.price_cents) for each in event.prices]
    _correct(store, store.all(Price, event.day), new)


@projection.on(MeterDataRecorded)
def meter_data_recorded(store: Store, event: MeterDataRecorded) -> None:
    whose = (event.unit, event.organisation, event.supplier)
    new = [Reading(store.at, event.day, e.period, *whose, e.volume_kw) for e in event.volumes]
    _correct(store, store.all(Reading, event.day, event.unit), new)


def _correct(
    store: Store, old: list[Price] | list[Reading], new: list[Price] | list[Reading]
) -> None:
    """A day's rows share a key, so that the database is asked once and not for each half hour."""
    periods = {row.period for row in new}
    for corrected in [row for row in old if row.period in periods]:
        store.remove(corrected)
    for row in new:
        store.add(row)


@projection.on(SocialisationBalanceMoved)
def balance_moved(store: Store, event: SocialisationBalanceMoved) -> None:
    amounts = (event.currency, event.amount_cents, event.balance_cents)
    store.add(Movement(store.at, event.statement, event.run, *amounts))


projection.shows(
    View(
        "capacity_suppliers",
        "Supplier units, and the days on which they are settled.",
        PRIVATE,
        SUPPLIERS,
        [entry_column(SUPPLIERS), *columns(SUPPLIERS)],
        order_by=[SUPPLIERS.c.unit],
    ),
    View(
        "capacity_reference_prices",
        "The energy price of each half hour, in euro per MWh.",
        PUBLIC,
        PRICES,
        [entry_column(PRICES), *columns(PRICES)],
        order_by=[PRICES.c.day, PRICES.c.period],
    ),
    View(
        "capacity_meter_data",
        "What each unit delivered, and each supplier unit took, in each half hour.",
        PRIVATE,
        READINGS,
        [entry_column(READINGS), *columns(READINGS)],
        order_by=[READINGS.c.day, READINGS.c.unit, READINGS.c.period],
    ),
    View(
        "capacity_balance",
        "What each statement did to the socialisation balance of its currency.",
        Access(PRIVATE.every_row),
        MOVEMENTS,
        [entry_column(MOVEMENTS), *columns(MOVEMENTS)],
        owners=(),
    ),
)
