"""What happens to orders, and how each such event changes the books and positions."""

from datetime import date
from enum import StrEnum, auto

from gatebook.domain.book import BUY, Condition, Side
from gatebook.domain.dassa.messages import DassaEvent, DueCommand
from gatebook.domain.dassa.products import OPERATOR, DassaOrder, Product
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.dassa.transfers import Party, Right, Traded
from gatebook.domain.handlers import Handlers
from gatebook.domain.names import Label, OptionalLabel, Slug
from gatebook.domain.quantities import Cents, Instant, Kw

handlers = Handlers[Dassa]()


class ExpireOrder(DueCommand, frozen=True):
    """Cancels a GTD order at its expiry."""

    organisation: Slug
    order: Label


class OrderPlaced(DassaEvent, frozen=True):
    """An order was accepted. If it does not rest, it is filled or cancelled in this same entry."""

    organisation: Slug
    order: Label
    user: Slug
    unit: OptionalLabel
    zone: OptionalLabel
    day: date
    period: int
    service: Label
    quality: OptionalLabel
    side: Side
    price_cents: Cents
    volume_kw: Kw
    condition: Condition
    expires_at: Instant | None
    rests: bool


@handlers.applies(OrderPlaced)
def order_placed(dassa: Dassa, event: OrderPlaced) -> None:
    product = dassa.products[event.day, event.period, event.service, event.quality]
    order = DassaOrder(
        event.order,
        event.organisation,
        event.zone,
        event.side,
        event.price_cents,
        event.volume_kw,
        0,
        product.key,
        event.unit,
        event.user,
        event.expires_at,
        event.rests,
    )
    used = dassa.days[event.day].order_ids
    if event.organisation not in used:
        used[event.organisation] = {}
        dassa.orders.setdefault(event.organisation, {})
    used[event.organisation][event.order] = None
    _open(dassa, product, order)


class OrderAmended(DassaEvent, frozen=True):
    """An order has a new price or open volume."""

    organisation: Slug
    order: Label
    price_cents: Cents
    volume_kw: Kw
    keeps_place: bool
    rests: bool


@handlers.applies(OrderAmended)
def order_amended(dassa: Dassa, event: OrderAmended) -> None:
    order = dassa.orders[event.organisation][event.order]
    product = dassa.products[order.product]
    if event.keeps_place:
        _reduce(dassa, product, order, order.open_kw - event.volume_kw)
    else:
        _reduce(dassa, product, order, order.open_kw)
        order.price_cents, order.open_kw = event.price_cents, event.volume_kw
        order.queued = event.rests
        _open(dassa, product, order)


class Cancellation(StrEnum):
    REQUESTED = auto()
    BY_OPERATOR = auto()
    UNFILLED = auto()
    KILLED = auto()
    SELF_TRADE = auto()
    EXPIRED = auto()
    GATE_CLOSED = auto()
    UNCOVERED = auto()
    SUSPENDED = auto()
    DISCONNECTED = auto()


class OrderCancelled(DassaEvent, frozen=True):
    """What was still open of an order left the book."""

    organisation: Slug
    order: Label
    volume_kw: Kw
    reason: Cancellation


def cancellation(order: DassaOrder, reason: Cancellation) -> OrderCancelled:
    return OrderCancelled(order.organisation, order.id, order.open_kw, reason)


@handlers.applies(OrderCancelled)
def order_cancelled(dassa: Dassa, event: OrderCancelled) -> None:
    order = dassa.orders[event.organisation][event.order]
    _reduce(dassa, dassa.products[order.product], order, order.open_kw)


@handlers.applies(Traded)
def traded(dassa: Dassa, event: Traded) -> None:
    product = dassa.products[event.day, event.period, event.service, event.quality]
    for party in (event.buyer, event.seller):
        if party.order:
            _reduce(dassa, product, dassa.orders[party.organisation][party.order], event.volume_kw)
    transfer(product, event.seller, event.buyer, event.volume_kw, event.rights)
    product.positions[event.buyer.unit].purchases += 1
    dassa.days[event.day].trades[event.trade] = event
    dassa.trades_made += 1


def transfer(
    product: Product, giver: Party, taker: Party, volume_kw: int, rights: tuple[Right, ...]
) -> None:
    """Moves an obligation. The operator has no position: what it sells is new volume."""
    if giver.unit != OPERATOR:
        position = product.positions[giver.unit]
        position.held_kw -= volume_kw
        position.remove_rights(rights)
        product.count(giver.zone, held_kw=-volume_kw)
    if taker.unit != OPERATOR:
        position = product.position(taker.unit)
        position.held_kw += volume_kw
        position.add_rights(rights)
        product.count(taker.zone, held_kw=volume_kw)


def _open(dassa: Dassa, product: Product, order: DassaOrder) -> None:
    order.priority = dassa.last_priority = dassa.last_priority + 1
    dassa.orders[order.organisation][order.id] = order
    if order.side is BUY:
        product.position(order.unit).buying_kw += order.open_kw
    elif order.unit != OPERATOR:
        product.positions[order.unit].selling_kw += order.open_kw
    if order.queued:
        product.book.add(order)
        if dassa.moves is not None:
            dassa.moves.append((product, order.side, order.price_cents))
    if order.expires_at is not None:
        dassa.core.agenda.schedule(order.expires_at, ExpireOrder(order.organisation, order.id))


def _reduce(dassa: Dassa, product: Product, order: DassaOrder, volume_kw: int) -> None:
    if order.side is BUY:
        product.positions[order.unit].buying_kw -= volume_kw
    elif order.unit != OPERATOR:
        product.positions[order.unit].selling_kw -= volume_kw
    if order.queued:
        product.book.reduce(order, volume_kw)
        if dassa.moves is not None:
            dassa.moves.append((product, order.side, order.price_cents))
    else:
        order.open_kw -= volume_kw
    if not order.open_kw:
        del dassa.orders[order.organisation][order.id]
        if order.expires_at is not None:
            dassa.core.agenda.cancel(ExpireOrder(order.organisation, order.id))
