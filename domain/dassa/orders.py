"""The commands that place and amend orders. `order_entry.py` has the path of each order."""

from datetime import date

from gatebook.domain.book import SELL, Condition, Side
from gatebook.domain.dassa.checks import check_periods
from gatebook.domain.dassa.messages import DassaCommand, ParticipantCommand
from gatebook.domain.dassa.order_entry import (
    amend_order,
    check_amendment,
    check_form,
    check_order,
    enter_order,
)
from gatebook.domain.dassa.products import OPERATOR, Product
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Event
from gatebook.domain.names import LABEL, Label, OptionalLabel
from gatebook.domain.parties import User
from gatebook.domain.quantities import Cents, Instant, Kw
from gatebook.domain.refusals import Ground

handlers = Handlers[Dassa]()

NO_SHORTFALL = Ground("no_shortfall", "There is no shortfall of {product} to cover.")
NO_CLEARING_PRICE = Ground("no_clearing_price", "{product} has no clearing price to pay a buyer.")

Checked = list[tuple["PlaceOrder", tuple[Product, str]]]
"""Orders that have passed every check, each with its product and zone."""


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


handlers.decides_directly(PlaceOrder, check_order, enter_order)


def enter_each(
    dassa: Dassa, command: DassaCommand, sender: User, orders: Checked, events: list[Event]
) -> None:
    for order, checked in orders:
        enter_order(dassa, order, sender, checked, events)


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


def check_orders(dassa: Dassa, command: PlaceOrders, sender: User) -> Checked:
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
        checked.append((single, check_order(dassa, single, sender)))
    return checked


handlers.decides_directly(PlaceOrders, check_orders, enter_each)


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


def check_shortfall(dassa: Dassa, command: SellShortfall, sender: User) -> Checked:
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
    check_form(dassa, product, order, sender)
    if all(product.room(OPERATOR, zone) <= 0 for zone in dassa.core.parties.zones):
        raise NO_SHORTFALL(product=product)
    if OPERATOR not in product.prices:
        raise NO_CLEARING_PRICE(product=product)
    return [(order, (product, OPERATOR))]


handlers.decides_directly(SellShortfall, check_shortfall, enter_each)


class AmendOrder(ParticipantCommand, frozen=True):
    """Gives an order a new price or open volume. Only lowering the volume keeps its place."""

    order: Label
    price_cents: Cents | None = None
    volume_kw: Kw | None = None


handlers.decides_directly(AmendOrder, check_amendment, amend_order)
