"""The path of an order: its checks, in a fixed order, and then its entry into the book.

A `check_` function raises a refusal and changes nothing. What follows it cannot be refused: it adds
each event to the entry's list, and has the books apply it. A new pre-trade check goes in
`check_form` or `check_cover`.
"""

from typing import TYPE_CHECKING

from gatebook.domain.book.matching import Sweep, sweep
from gatebook.domain.book.orders import BUY, FOK, GTC, GTD, IOC, Condition, Order, Side
from gatebook.domain.dassa.checks import (
    check_can_buy,
    check_can_sell,
    check_terms,
    check_trading,
    product_named,
)
from gatebook.domain.dassa.order_events import Cancellation, OrderAmended, OrderPlaced
from gatebook.domain.dassa.products import Product
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.dassa.trades import cancel, execute
from gatebook.domain.dassa.trading_limits import check_limits
from gatebook.domain.messages import Event
from gatebook.domain.parties import User, check_in_good_standing, unit_of
from gatebook.domain.quantities import TIME
from gatebook.domain.refusals import Ground

if TYPE_CHECKING:
    from gatebook.domain.dassa.cancellations import CancelOrder
    from gatebook.domain.dassa.orders import AmendOrder, PlaceOrder

DUPLICATE_ORDER = Ground("duplicate_order", "The order id {order} has been used already.")
UNKNOWN_ORDER = Ground("unknown_order", "{organisation} has no open order {order}.")
BAD_EXPIRY = Ground("bad_expiry", "A GTD order needs an expiry, and no other order takes one.")
ALREADY_EXPIRED = Ground("already_expired", "The expiry {expires} is not after the time, {now}.")
BATCH_ONLY = Ground("batch_only", "{product} is matched at its gate, so {condition} cannot fill.")

_REQUESTED, _BY_OPERATOR = Cancellation.REQUESTED, Cancellation.BY_OPERATOR


def check_order(dassa: Dassa, command: "PlaceOrder", sender: User) -> tuple[Product, str]:
    """Returns the order's product and zone."""
    parties = dassa.core.parties
    unit = unit_of(parties, sender, command.unit)
    check_in_good_standing(parties, unit)
    product = product_named(dassa, command.day, command.period, command.service, command.quality)
    check_form(dassa, product, command, sender)
    volume_kw = command.volume_kw
    check_cover(dassa, product, unit.id, command.side, volume_kw, volume_kw)
    return product, unit.zone


def check_form(dassa: Dassa, product: Product, command: "PlaceOrder", sender: User) -> None:
    books, condition, expires_at = dassa.books, command.condition, command.expires_at
    check_trading(dassa, product)
    if books.is_used(sender.organisation, command.order):
        raise DUPLICATE_ORDER(order=command.order)
    check_terms(product, command.price_cents, command.volume_kw)
    if (condition is GTD) != (expires_at is not None):
        raise BAD_EXPIRY()
    if expires_at is not None and expires_at <= dassa.core.now:
        raise ALREADY_EXPIRED(expires=TIME.text(expires_at), now=TIME.text(dassa.core.now))
    if not product.continuous and (condition is IOC or condition is FOK):
        raise BATCH_ONLY(product=product, condition=condition)


def check_cover(
    dassa: Dassa, product: Product, unit: str, side: Side, size_kw: int, more_kw: int
) -> None:
    """Checks that the unit could honour an order of `size_kw`, of which `more_kw` is new."""
    if side is BUY:
        check_can_buy(dassa, product, unit, more_kw)
    else:
        check_can_sell(product, unit, more_kw)
    if product.trading_limits is not None:
        check_limits(product, unit, side, size_kw, more_kw)


def enter_order(
    dassa: Dassa,
    command: "PlaceOrder",
    sender: User,
    checked: tuple[Product, str],
    events: list[Event],
) -> None:
    product, zone = checked
    books, organisation = dassa.books, sender.organisation
    side, condition = command.side, command.condition
    price_cents, volume_kw = command.price_cents, command.volume_kw
    planned = _plan(product, organisation, zone, side, price_cents, volume_kw)
    rests = _rests(planned, condition)
    day, period, service, quality = product.key
    event = OrderPlaced(
        organisation,
        command.order,
        sender.id,
        command.unit,
        zone,
        day,
        period,
        service,
        quality,
        side,
        price_cents,
        volume_kw,
        condition,
        command.expires_at,
        rests,
    )
    events.append(event)
    order = books.apply_placed(product, event)
    if planned.fills or not rests:
        execute(dassa, product, order, planned, condition is FOK, events)


def check_amendment(dassa: Dassa, command: "AmendOrder", sender: User) -> tuple[Order, int, int]:
    """Returns the order, with its new price and open volume."""
    books = dassa.books
    order = open_order(dassa, sender.organisation, command.order)
    product = books.products[order.product]
    price_cents = order.price_cents if command.price_cents is None else command.price_cents
    volume_kw = order.open_kw if command.volume_kw is None else command.volume_kw
    check_terms(product, price_cents, volume_kw)
    if not _keeps_place(order, price_cents, volume_kw):
        check_trading(dassa, product)
        check_cover(dassa, product, order.unit, order.side, volume_kw, volume_kw - order.open_kw)
    elif product.trading_limits is not None:
        # Lowering an order is like cancelling part of it, so a halt does not stop it.
        check_limits(product, order.unit, order.side, volume_kw, 0)
    return order, price_cents, volume_kw


def amend_order(
    dassa: Dassa,
    command: "AmendOrder",
    sender: User,
    checked: tuple[Order, int, int],
    events: list[Event],
) -> None:
    order, price_cents, volume_kw = checked
    books = dassa.books
    product = books.products[order.product]
    keeps_place = _keeps_place(order, price_cents, volume_kw)
    if keeps_place:
        planned = Sweep(volume_kw)
    else:
        planned = _plan(product, order.organisation, order.zone, order.side, price_cents, volume_kw)
    rests = _rests(planned, GTC)
    event = OrderAmended(order.organisation, order.id, price_cents, volume_kw, keeps_place, rests)
    events.append(event)
    books.apply_amended(product, order, event)
    execute(dassa, product, order, planned, False, events)


def check_cancellation(dassa: Dassa, command: "CancelOrder", sender: User) -> Order:
    owner = sender.organisation
    if command.organisation is not None:
        owner = dassa.core.parties.organisation_of(sender, command.organisation)
    return open_order(dassa, owner, command.order)


def cancel_order(
    dassa: Dassa, command: "CancelOrder", sender: User, order: Order, events: list[Event]
) -> None:
    books = dassa.books
    reason = reason_to_cancel(sender, order.organisation)
    cancel(books, books.products[order.product], order, reason, events)


def reason_to_cancel(sender: User, owner: str) -> Cancellation:
    return _REQUESTED if owner == sender.organisation else _BY_OPERATOR


def open_order(dassa: Dassa, organisation: str, order_id: str) -> Order:
    """Ids are looked up within one organisation, so nobody can tell that another's order exists."""
    books = dassa.books
    try:
        return books.order_named(organisation, order_id)
    except KeyError:
        raise UNKNOWN_ORDER(organisation=organisation, order=order_id) from None


def _plan(
    product: Product, organisation: str, zone: str, side: Side, price_cents: int, volume_kw: int
) -> Sweep:
    """What an arriving order would take. Under batch matching, it waits for the gate."""
    if not product.continuous:
        return Sweep(volume_kw)
    return sweep(product.book, organisation, zone, side, price_cents, volume_kw, product.limits)


def _rests(planned: Sweep, condition: Condition) -> bool:
    immediate = condition is IOC or condition is FOK
    return planned.left_kw > 0 and not immediate and not planned.met_own_order


def _keeps_place(order: Order, price_cents: int, volume_kw: int) -> bool:
    return price_cents == order.price_cents and volume_kw <= order.open_kw
