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
from gatebook.domain.dassa.orders import PlaceOrder
from gatebook.domain.dassa.transfers import Traded
from gatebook.domain.quantities import Cents, Instant, Kw
from gatebook.projections.dassa.auctions import AUCTIONS
from gatebook.projections.derived import derive
from gatebook.projections.history import History, Row
from gatebook.projections.kinds import INTEGER, MW
from gatebook.projections.projection import Projection
from gatebook.projections.shared.entries import derive_entries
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
    filled_kw: Kw
    status: Status
    reason: Cancellation | None
    command_id: str | None
    """Of the command that placed this order and no other. The log's row is derived from it."""
    ending: int = 0
    """If this version was the last open one, the place in `_ENDINGS` of how the order ended."""


ORDERS = projection.keeps(
    History(
        "dassa_orders",
        Order,
        key=["organisation", "order"],
        while_={"status": Status.OPEN},
        indexed=["organisation", "day"],
        encoded=[
            ["organisation"],
            ["day"],
            ["period", "service", "quality"],
            ["unit", "user", "side", "condition", "reason"],
        ],
        unlisted=["command_id", "ending"],
        ending="ending",
    )
)

derive_entries(PlaceOrder, ORDERS, ORDERS.c.command_id, at=ORDERS.c.placed_at)

_ENDINGS = {reason: place for place, reason in enumerate((None, *Cancellation), 1)}
"""By the reason for a cancellation, which an order that was filled lacks."""

_WAS_FILLED = ORDERS.c.ending == _ENDINGS[None]
# Most orders rest and then end, and so need only one stored row.
derive(
    ORDERS,
    ORDERS,
    ORDERS.c.ending != 0,
    from_seq=ORDERS.c.to_seq,
    to_seq=None,
    open_kw=0,
    filled_kw=ORDERS.c.filled_kw + case((_WAS_FILLED, ORDERS.c.open_kw), else_=0),
    status=case((_WAS_FILLED, Status.FILLED.value), else_=Status.CANCELLED.value),
    reason=case({n: each.value for each, n in _ENDINGS.items() if each}, value=ORDERS.c.ending),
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
            0,
            Status.OPEN,
            None,
            store.claim_entry(PlaceOrder),
        )
    )


@projection.on(OrderAmended)
def amended(store: Store, event: OrderAmended) -> None:
    order = store.revise(store.one(Order, event.organisation, event.order))
    order.price_cents, order.open_kw = event.price_cents, event.volume_kw
    order.volume_kw = order.filled_kw + order.open_kw


@projection.on(OrderCancelled)
def cancelled(store: Store, event: OrderCancelled) -> None:
    _end(store, store.one(Order, event.organisation, event.order), event.reason)


@projection.on(Traded)
def traded(store: Store, event: Traded) -> None:
    volume_kw = event.volume_kw
    for party in (event.buyer, event.seller):
        if party.order:
            order = store.one(Order, party.organisation, party.order)
            if order.open_kw == volume_kw:
                _end(store, order, None)
            else:
                store.revise(order)
                order.open_kw -= volume_kw
                order.filled_kw += volume_kw


def _end(store: Store, order: Order, reason: Cancellation | None) -> None:
    """Cancels what is open or, with no reason, fills it."""
    if order.from_seq != store.seq:
        order.ending = _ENDINGS[reason]
        store.remove(order)
        return
    if reason:
        order.status, order.reason = Status.CANCELLED, reason
    else:
        order.status, order.filled_kw = Status.FILLED, order.filled_kw + order.open_kw
    order.open_kw = 0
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
        stored_only=True,
        where_then=[ORDERS.c.first_seq > _OLDEST_OPEN_BOOK.scalar_subquery()],
        group_by=[each.value for each in _LEVEL],
        order_by=[*(each.value for each in _LEVEL[:-1]), _BEST_FIRST],
    ),
)
