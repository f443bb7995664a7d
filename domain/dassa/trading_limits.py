"""The operator's limits on the size of orders, the number of buyers and the density of holders.

Like the other checks on an order, these come before matching, and count open orders as if filled.
"""

from datetime import date

from gatebook.domain.book import Side
from gatebook.domain.dassa.checks import check_periods
from gatebook.domain.dassa.messages import DassaCommand, PublicEvent
from gatebook.domain.dassa.products import Product, TradingLimits
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label
from gatebook.domain.parties import User
from gatebook.domain.quantities import MW
from gatebook.domain.refusals import Ground

handlers = Handlers[Dassa]()

BAD_LIMITS = Ground("bad_limits", "Limits cannot be negative, nor the least size over the most.")
ORDER_TOO_SMALL = Ground("order_too_small", "{mw} MW is under the least size of {limit} MW.")
ORDER_TOO_LARGE = Ground("order_too_large", "{mw} MW is over the largest size of {limit} MW.")
TOO_MANY_BUYERS = Ground("too_many_buyers", "{product} already has its limit of {limit} buyers.")
TOO_DENSE = Ground(
    "too_dense", "If {unit} sold out of {product}, holders would average over {limit} MW each."
)


class SetTradingLimits(DassaCommand, frozen=True):
    """Replaces the limits on a published service in these periods. Resting orders stay."""

    day: date
    service: Label
    periods: tuple[int, ...]
    limits: TradingLimits


class TradingLimitsSet(PublicEvent, frozen=True):
    """New orders and bilateral trades must keep to these limits."""

    day: date
    service: Label
    periods: tuple[int, ...]
    limits: TradingLimits


@handlers.decides(SetTradingLimits)
def set_trading_limits(dassa: Dassa, command: SetTradingLimits, sender: User) -> Events:
    check_periods(command.periods)
    for period in command.periods:
        dassa.product(command.day, period, command.service, "")
    limits = command.limits
    least_kw = limits.min_order_kw or 0
    most_kw = least_kw if limits.max_order_kw is None else limits.max_order_kw
    if min(least_kw, most_kw - least_kw, limits.max_buyers or 0, limits.max_density_kw or 0) < 0:
        raise BAD_LIMITS()
    yield TradingLimitsSet(command.day, command.service, command.periods, limits)


@handlers.applies(TradingLimitsSet)
def trading_limits_set(dassa: Dassa, event: TradingLimitsSet) -> None:
    day = dassa.days[event.day]
    for period in event.periods:
        for quality in day.rules.tradable(event.service).levels:
            dassa.products[event.day, period, event.service, quality].trading_limits = event.limits


def check_limits(product: Product, unit: str, side: Side, size_kw: int, more_kw: int) -> None:
    """Checks an order of `size_kw`, of which `more_kw` is not open yet."""
    limits = product.trading_limits
    if limits is None:
        return
    if limits.min_order_kw is not None and size_kw < limits.min_order_kw:
        raise ORDER_TOO_SMALL(mw=MW.text(size_kw), limit=MW.text(limits.min_order_kw))
    if limits.max_order_kw is not None and size_kw > limits.max_order_kw:
        raise ORDER_TOO_LARGE(mw=MW.text(size_kw), limit=MW.text(limits.max_order_kw))
    if side is Side.BUY and limits.max_buyers is not None:
        buyers = {
            each
            for each, position in product.positions.items()
            if position.purchases or position.buying_kw
        }
        if unit not in buyers and len(buyers) >= limits.max_buyers:
            raise TOO_MANY_BUYERS(product=product, limit=limits.max_buyers)
    if side is Side.SELL and limits.max_density_kw is not None and more_kw > 0:
        own = product.positions[unit]
        if own.selling_kw + more_kw == own.firm_kw:
            positions = product.positions.values()
            staying = sum(position.firm_kw > position.selling_kw for position in positions) - 1
            total_kw = sum(position.firm_kw for position in positions)
            if total_kw > max(staying, 1) * limits.max_density_kw:
                raise TOO_DENSE(unit=unit, product=product, limit=MW.text(limits.max_density_kw))
