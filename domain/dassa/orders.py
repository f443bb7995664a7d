"""Placing and amending orders."""

from datetime import date

from gatebook.domain.book import BUY, FOK, GTC, GTD, IOC, SELL, Condition, Side
from gatebook.domain.dassa.checks import (
    check_can_buy,
    check_can_sell,
    check_periods,
    check_terms,
    check_trading,
)
from gatebook.domain.dassa.messages import DassaCommand, ParticipantCommand
from gatebook.domain.dassa.order_events import OrderAmended, OrderPlaced
from gatebook.domain.dassa.products import OPERATOR, DassaOrder, Product
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.dassa.trades import execute, plan
from gatebook.domain.dassa.trading_limits import check_limits
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import LABEL, Label, OptionalLabel
from gatebook.domain.parties import Unit, User
from gatebook.domain.quantities import TIME, Cents, Instant, Kw
from gatebook.domain.refusals import Ground

handlers = Handlers[Dassa]()

DUPLICATE_ORDER = Ground("duplicate_order", "The order id {order} has been used already.")
UNKNOWN_ORDER = Ground("unknown_order", "{organisation} has no open order {order}.")
BAD_EXPIRY = Ground("bad_expiry", "A GTD order needs an expiry, and no other order takes one.")
ALREADY_EXPIRED = Ground("already_expired", "The expiry {expires} is not after the time, {now}.")
BATCH_ONLY = Ground("batch_only", "{product} is matched at its gate, so {condition} cannot fill.")
NO_SHORTFALL = Ground("no_shortfall", "There is no shortfall of {product} to cover.")
NO_CLEARING_PRICE = Ground("no_clearing_price", "{product} has no clearing price to pay a buyer.")


class PlaceOrder(ParticipantCommand, frozen=True):
    """Offers to take on (buy) or to shed (sell) an obligation. The id is the sender's choice."""

    order: Label
    unit: Label
    day: date
    period: int
    service: Label
    side: Side
    price_cents: Cents
    volume_kw: Kw
    condition: Condition = Condition.GTC
    expires_at: Instant | None = None
    quality: OptionalLabel = ""


@handlers.decides(PlaceOrder)
def place_order(dassa: Dassa, command: PlaceOrder, sender: User) -> Events:
    unit, product = _checked(dassa, command, sender)
    return enter_order(dassa, product, command, sender, unit.zone)


class PlaceOrders(ParticipantCommand, frozen=True):
    """Places the same order in several periods, with ids `ORDER/PERIOD`.

    If one is invalid, none is placed. After that they are not linked: each fills on its own.
    """

    order: Label
    unit: Label
    day: date
    periods: tuple[int, ...]
    service: Label
    side: Side
    price_cents: Cents
    volume_kw: Kw
    condition: Condition = Condition.GTC
    expires_at: Instant | None = None
    quality: OptionalLabel = ""


@handlers.decides(PlaceOrders)
def place_orders(dassa: Dassa, command: PlaceOrders, sender: User) -> Events:
    check_periods(command.periods)
    checked = []
    for period in command.periods:
        single = PlaceOrder(
            LABEL.parse(f"{command.order}/{period}"),
            command.unit,
            command.day,
            period,
            command.service,
            command.side,
            command.price_cents,
            command.volume_kw,
            command.condition,
            command.expires_at,
            command.quality,
        )
        checked.append((single, *_checked(dassa, single, sender)))
    for single, unit, product in checked:
        yield from enter_order(dassa, product, single, sender, unit.zone)


class SellShortfall(DassaCommand, frozen=True):
    """Offers the auction's shortfall at a price of zero. A buyer gets the clearing price for it.

    IOC meets only the buys that are waiting. No trade goes beyond what the buyer's zone or the
    whole system lacks.
    """

    order: Label
    day: date
    period: int
    service: Label
    volume_kw: Kw
    condition: Condition = Condition.GTC
    expires_at: Instant | None = None
    quality: OptionalLabel = ""


@handlers.decides(SellShortfall)
def sell_shortfall(dassa: Dassa, command: SellShortfall, sender: User) -> Events:
    product = dassa.product(command.day, command.period, command.service, command.quality)
    order = PlaceOrder(
        command.order,
        OPERATOR,
        command.day,
        command.period,
        command.service,
        SELL,
        0,
        command.volume_kw,
        command.condition,
        command.expires_at,
    )
    _check_form(dassa, product, order, sender)
    if all(product.room(OPERATOR, zone, {}) <= 0 for zone in dassa.core.parties.zones):
        raise NO_SHORTFALL(product=product)
    if OPERATOR not in product.prices:
        raise NO_CLEARING_PRICE(product=product)
    return enter_order(dassa, product, order, sender, OPERATOR)


def _checked(dassa: Dassa, command: PlaceOrder, sender: User) -> tuple[Unit, Product]:
    parties = dassa.core.parties
    unit = parties.unit_of(sender, command.unit)
    parties.check_in_good_standing(unit)
    product = dassa.product(command.day, command.period, command.service, command.quality)
    _check_form(dassa, product, command, sender)
    check_cover(dassa, product, unit.id, command.side, command.volume_kw, command.volume_kw)
    return unit, product


def _check_form(dassa: Dassa, product: Product, command: PlaceOrder, sender: User) -> None:
    check_trading(dassa, product)
    for day in dassa.days.values():
        if day.order_ids and command.order in day.order_ids.get(sender.organisation, ()):
            raise DUPLICATE_ORDER(order=command.order)
    check_terms(product, command.price_cents, command.volume_kw)
    if (command.condition is GTD) != (command.expires_at is not None):
        raise BAD_EXPIRY()
    if command.expires_at is not None and command.expires_at <= dassa.core.now:
        raise ALREADY_EXPIRED(expires=TIME.text(command.expires_at), now=TIME.text(dassa.core.now))
    if not product.continuous and command.condition in (IOC, FOK):
        raise BATCH_ONLY(product=product, condition=command.condition)


def check_cover(
    dassa: Dassa, product: Product, unit: str, side: Side, size_kw: int, more_kw: int
) -> None:
    """Checks that the unit could honour an order of `size_kw`, of which `more_kw` is new."""
    if side is BUY:
        check_can_buy(dassa, product, unit, more_kw)
    else:
        check_can_sell(product, unit, more_kw)
    if product.trading_limits:
        check_limits(product, unit, side, size_kw, more_kw)


def enter_order(
    dassa: Dassa, product: Product, command: PlaceOrder, sender: User, zone: str
) -> Events:
    organisation, side, condition = sender.organisation, command.side, command.condition
    price_cents, volume_kw = command.price_cents, command.volume_kw
    planned, rests = plan(product, organisation, zone, side, price_cents, volume_kw, condition)
    day, period, service, quality = product.key
    yield OrderPlaced(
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
    if planned.fills or not rests:
        order = dassa.orders[organisation][command.order]
        yield from execute(dassa, product, order, planned, condition)


class AmendOrder(ParticipantCommand, frozen=True):
    """Gives an order a new price or open volume. Only lowering the volume keeps its place."""

    order: Label
    price_cents: Cents | None = None
    volume_kw: Kw | None = None


@handlers.decides(AmendOrder)
def amend_order(dassa: Dassa, command: AmendOrder, sender: User) -> Events:
    order = open_order(dassa, sender.organisation, command.order)
    product = dassa.products[order.product]
    price_cents = order.price_cents if command.price_cents is None else command.price_cents
    volume_kw = order.open_kw if command.volume_kw is None else command.volume_kw
    check_terms(product, price_cents, volume_kw)
    if price_cents == order.price_cents and volume_kw <= order.open_kw:
        # Lowering an order is like cancelling part of it, so a halt does not stop it.
        check_limits(product, order.unit, order.side, volume_kw, 0)
        yield OrderAmended(order.organisation, order.id, price_cents, volume_kw, True, True)
        return
    check_trading(dassa, product)
    check_cover(dassa, product, order.unit, order.side, volume_kw, volume_kw - order.open_kw)
    planned, rests = plan(
        product, order.organisation, order.zone, order.side, price_cents, volume_kw, GTC
    )
    yield OrderAmended(order.organisation, order.id, price_cents, volume_kw, False, rests)
    yield from execute(dassa, product, order, planned, GTC)


def open_order(dassa: Dassa, organisation: str, order_id: str) -> DassaOrder:
    """Ids are looked up within one organisation, so nobody can tell that another's order exists."""
    try:
        return dassa.orders[organisation][order_id]
    except KeyError:
        raise UNKNOWN_ORDER(organisation=organisation, order=order_id) from None
