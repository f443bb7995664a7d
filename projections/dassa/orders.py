"""Orders, and the depth that the open ones add up to."""

from datetime import date
from enum import StrEnum, auto

from sqlalchemy import case, func, select

from gatebook.domain.book import Condition, Side
from gatebook.domain.dassa.cancellations import KeptAlive
from gatebook.domain.dassa.order_events import (
    Cancellation,
    OrderAmended,
    OrderCancelled,
    OrderPlaced,
)
from gatebook.domain.dassa.transfers import Traded
from gatebook.domain.quantities import Cents, Instant, Kw
from gatebook.projections.dassa.auctions import AUCTIONS
from gatebook.projections.history import History, Row
from gatebook.projections.kinds import INTEGER, MW
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import (
    PRIVATE,
    PUBLIC,
    Column,
    View,
    columns,
    entry_column,
    total,
)

projection = Projection()
projection.ignores(KeptAlive)


class Status(StrEnum):
    OPEN = auto()
    FILLED = auto()
    CANCELLED = auto()


class Order(Row):
    """Its volume is what has been filled, and what is open or was cancelled."""

    order: str
    organisation: str
    user: str
    unit: str
    placed_at: Instant
    day: date
    period: int
    service: str
    quality: str
    side: Side
    condition: Condition
    expires_at: Instant | None
    price_cents: Cents
    volume_kw: Kw
    open_kw: Kw
    filled_kw: Kw = 0
    status: Status = Status.OPEN
    reason: Cancellation | None = None


ORDERS = projection.keeps(
    History(
        "dassa_orders",
        Order,
        key=["organisation", "order"],
        while_={"status": Status.OPEN},
        indexed=["organisation", "day"],
    )
)


@projection.on(OrderPlaced)
def placed(store: Store, event: OrderPlaced) -> None:
    store.add(
        Order(
            event.order,
            event.organisation,
            event.user,
            event.unit,
            store.at,
            event.day,
            event.period,
            event.service,
            event.quality,
            event.side,
            event.condition,
            event.expires_at,
            event.price_cents,
            event.volume_kw,
            event.volume_kw,
        )
    )


@projection.on(OrderAmended)
def amended(store: Store, event: OrderAmended) -> None:
    order = store.revise(store.one(Order, event.organisation, event.order))
    order.price_cents, order.open_kw = event.price_cents, event.volume_kw
    order.volume_kw = order.filled_kw + order.open_kw


@projection.on(OrderCancelled)
def cancelled(store: Store, event: OrderCancelled) -> None:
    order = store.revise(store.one(Order, event.organisation, event.order))
    order.open_kw, order.status, order.reason = 0, Status.CANCELLED, event.reason
    store.finish(order)


@projection.on(Traded)
def traded(store: Store, event: Traded) -> None:
    for party in (event.buyer, event.seller):
        if party.order:
            order = store.revise(store.one(Order, party.organisation, party.order))
            order.open_kw -= event.volume_kw
            order.filled_kw += event.volume_kw
            if not order.open_kw:
                order.status = Status.FILLED
                store.finish(order)


_LEVEL = columns(ORDERS, "day", "period", "service", "quality", "side", "price_cents")
_BEST_FIRST = case(
    (ORDERS.c.side == Side.BUY.value, -ORDERS.c.price_cents), else_=ORDERS.c.price_cents
)
_OLDEST_OPEN_BOOK = select(func.min(AUCTIONS.c.published_seq)).where(
    AUCTIONS.true_then, ~AUCTIONS.c.delivered
)

projection.shows(
    View(
        "orders",
        "Every order: how much is filled and open, and why any was cancelled.",
        PRIVATE,
        ORDERS,
        [entry_column(ORDERS), *columns(ORDERS)],
    ),
    View(
        "book",
        "Anonymous depth: the open volume at each price, best first.",
        PUBLIC,
        ORDERS,
        [
            *_LEVEL,
            Column("mw", MW, total(ORDERS.c.open_kw)),
            Column("orders", INTEGER, func.count()),
        ],
        where=[ORDERS.unfinished],
        where_then=[ORDERS.c.first_seq > _OLDEST_OPEN_BOOK.scalar_subquery()],
        group_by=[each.value for each in _LEVEL],
        order_by=[*(each.value for each in _LEVEL[:-1]), _BEST_FIRST],
    ),
)
