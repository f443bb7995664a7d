"""Bids and offers, which stay sealed, and what became of each."""

from datetime import date
from enum import StrEnum, auto

from gatebook.domain.curtailment.trading.lists import MarketSide
from gatebook.domain.curtailment.trading.orders import (
    CurtailmentOrderAccepted,
    CurtailmentOrdersRemoved,
    OrderRemoval,
)
from gatebook.domain.curtailment.trading.results import CurtailmentTraded
from gatebook.domain.curtailment.trading.timetable import CurtailmentDayMatched
from gatebook.domain.quantities import Cents, Instant, Kw
from gatebook.projections.curtailment.trading.lists import listed_resources
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import SEALED, View, columns

projection = Projection()


class OrderStatus(StrEnum):
    OPEN = auto()
    REMOVED = auto()
    TRADED = auto()
    UNMATCHED = auto()


class Order(Row):
    order: str
    day: date
    organisation: str
    resource: str
    side: MarketSide
    starts_at: Instant
    ends_at: Instant
    volume_kw: Kw
    availability_price_cents: Cents
    utilisation_price_cents: Cents
    baseline_kw: Kw | None
    placed_at: Instant
    status: OrderStatus = OrderStatus.OPEN
    reason: OrderRemoval | None = None


ORDERS = projection.keeps(
    History("curtailment_orders", Order, key=["day", "resource"], indexed=["organisation", "day"])
)


@projection.on(CurtailmentOrderAccepted)
def accepted(store: Store, event: CurtailmentOrderAccepted) -> None:
    order = event.order
    store.all(Order, event.day, order.resource)
    store.add(
        Order(
            order.id,
            event.day,
            event.organisation,
            order.resource,
            order.side,
            order.starts_at,
            order.ends_at,
            order.volume_kw,
            order.availability_price_cents,
            order.utilisation_price_cents,
            order.baseline_kw if order.side is MarketSide.SELL else None,
            store.at,
        )
    )


@projection.on(CurtailmentOrdersRemoved)
def removed(store: Store, event: CurtailmentOrdersRemoved) -> None:
    for row in _open(store, event.day, event.resource):
        if row.order in event.orders:
            store.revise(row)
            row.status, row.reason = OrderStatus.REMOVED, event.reason


@projection.on(CurtailmentTraded)
def traded(store: Store, event: CurtailmentTraded) -> None:
    trade = event.trade
    for name, side in ((event.bid, trade.buyer), (event.offer, trade.seller)):
        for row in _open(store, trade.day, side.resource):
            if row.order == name:
                store.revise(row).status = OrderStatus.TRADED


@projection.on(CurtailmentDayMatched)
def matched(store: Store, event: CurtailmentDayMatched) -> None:
    for resource in listed_resources(store, event.day):
        for row in _open(store, event.day, resource):
            store.revise(row).status = OrderStatus.UNMATCHED


def _open(store: Store, day: date, resource: str) -> list[Order]:
    return [row for row in store.all(Order, day, resource) if row.status is OrderStatus.OPEN]


projection.shows(
    View(
        "curtailment_orders",
        "Each bid and offer, and whether it is open, removed, traded or unmatched.",
        SEALED,
        ORDERS,
        columns(ORDERS),
    )
)
