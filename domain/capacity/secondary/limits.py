"""How much a unit may buy or sell. Its orders in other open auctions count as if they cleared."""

from collections.abc import Iterable
from datetime import date

from gatebook.domain.book import Side
from gatebook.domain.calendar import Span, days_from
from gatebook.domain.capacity.projects.commissioning import in_service_kw
from gatebook.domain.capacity.register import held, net
from gatebook.domain.capacity.rules import year_of
from gatebook.domain.capacity.secondary.terms import (
    LegitimateReason,
    SecondaryOrder,
    SecondaryTerms,
)
from gatebook.domain.capacity.state import Capacity
from gatebook.domain.capacity.trades import Layer, TradeOrigin, extremes
from gatebook.domain.quantities import ONE


def _open_orders(
    capacity: Capacity, auction: str, unit: str
) -> list[tuple[SecondaryTerms, SecondaryOrder]]:
    others = (each for name, each in capacity.secondary_auctions.items() if name != auction)
    return [(each.terms, each.orders[unit]) for each in others if unit in each.orders]


def _open(capacity: Capacity, auction: str, unit: str, side: Side) -> list[Layer]:
    sign = 1 if side is Side.SELL else -1
    orders = _open_orders(capacity, auction, unit)
    return [(terms.spans, sign * order.volume_kw) for terms, order in orders if order.side is side]


def buyer_limit_kw(capacity: Capacity, auction: str, unit: str, order: SecondaryOrder) -> int:
    """Net capacity never falls below zero, or by unwinding below what was awarded."""
    origins = (TradeOrigin.SECONDARY,) if order.reason is LegitimateReason.UNWINDING else ()
    bids = _open(capacity, auction, unit, Side.BUY)
    spans = capacity.secondary_auctions[auction].terms.spans
    limits = (extremes(net(capacity, unit, *only) + bids, spans)[0] for only in ((), origins))
    return max(0, min(limits))


def ceiling_kw(capacity: Capacity, terms: SecondaryTerms, unit: str, above_derated: bool) -> int:
    """Commissioned capacity, scaled up by as much as load following will scale it down."""
    results = [
        capacity.units[unit].qualification_on(day) for day in (terms.first_day, terms.last_day)
    ]
    if results[0] is None or results[1] is None:
        return 0
    initial_kw, derated_kw = in_service_kw(capacity, results[0])
    return (
        (max(initial_kw, derated_kw) if above_derated else derated_kw)
        * ONE
        // terms.load_following_ppm
    )


def peak_kw(capacity: Capacity, auction: str, unit: str) -> int:
    """Awards that are not commissioned yet count, as they have the first call on what is built."""
    spans = capacity.secondary_auctions[auction].terms.spans
    return extremes(held(capacity, unit) + _open(capacity, auction, unit, Side.SELL), spans)[1]


def seller_limit_kw(capacity: Capacity, auction: str, unit: str, above_derated: bool) -> int:
    terms = capacity.secondary_auctions[auction].terms
    return max(
        0, ceiling_kw(capacity, terms, unit, above_derated) - peak_kw(capacity, auction, unit)
    )


def days_of(capacity: Capacity, spans: Iterable[Span]) -> set[date]:
    return {day for span in spans for day in days_from(*capacity.rules.days_in(span))}


def days_above_derated(capacity: Capacity, auction: str, unit: str) -> int:
    """Those of its capacity year that the unit would have used, with this auction's."""
    terms = capacity.secondary_auctions[auction].terms
    days = {*capacity.days_above_derated.get(unit, ()), *days_of(capacity, terms.spans)}
    for other, order in _open_orders(capacity, auction, unit):
        if order.above_derated:
            days |= days_of(capacity, other.spans)
    return sum(year_of(day) == year_of(terms.first_day) for day in days)
