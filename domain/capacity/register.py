"""Entering trades in the register, and reading a unit's position from it."""

from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from gatebook.domain.calendar import Span
from gatebook.domain.capacity.messages import MARKET, CapacityEvent
from gatebook.domain.capacity.months import open_month
from gatebook.domain.capacity.rules import year_of
from gatebook.domain.capacity.state import Capacity
from gatebook.domain.capacity.trades import (
    CapacityTrade,
    Commitment,
    Layer,
    TradeOrigin,
    cut,
    extremes,
)
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.quantities import NEVER, ONE, Kw
from gatebook.domain.shared.cycles import resettle

handlers = Handlers[Capacity]()

TRADE = "C"


class CapacityTradeRegistered(CapacityEvent, frozen=True):
    """A trade is in the register. One with a project is pending, and any other is active."""

    organisation: Slug
    trade: CapacityTrade


@handlers.applies(CapacityTradeRegistered)
def trade_registered(capacity: Capacity, event: CapacityTradeRegistered) -> None:
    capacity.count(TRADE)
    capacity.trades.setdefault(event.trade.unit, {})[event.trade.id] = event.trade


def register(capacity: Capacity, trade: CapacityTrade) -> Events:
    yield CapacityTradeRegistered(trade.account.organisation, trade)
    if not trade.project:
        yield from commit(capacity, trade, trade.volume_kw)


class CapacityCommitted(CapacityEvent, frozen=True):
    """A unit's net capacity changed by this much, in these spans."""

    organisation: Slug
    commitment: Commitment


@handlers.applies(CapacityCommitted)
def committed(capacity: Capacity, event: CapacityCommitted) -> None:
    capacity.commitments.setdefault(event.commitment.unit, []).append(event.commitment)


def commit(capacity: Capacity, trade: CapacityTrade, volume_kw: int, from_at: int = 0) -> Events:
    core, spans = capacity.core, cut(trade.spans, Span(from_at, NEVER))
    if not (spans and volume_kw):
        return
    first_day = capacity.rules.day_at(trade.spans[0].starts_at)
    unit = capacity.units[trade.unit]
    qualified = unit.qualification_on(first_day) or unit.latest_qualification(year_of(first_day))
    commitment = Commitment(
        trade.id,
        trade.origin,
        trade.unit,
        trade.account,
        spans,
        volume_kw,
        trade.price_cents,
        trade.rate_ppm,
        qualified.loss_factor_ppm if qualified else ONE,
        core.now,
        core.seq,
    )
    yield from _enter(capacity, commitment)


def _enter(capacity: Capacity, commitment: Commitment) -> Events:
    core, starts_at = capacity.core, commitment.spans[0].starts_at
    yield CapacityCommitted(commitment.account.organisation, commitment)
    if starts_at < core.now:
        # Stop-loss limits and load following carry a change into the rest of the year.
        yield from resettle(core, MARKET, capacity.rules.day_at(starts_at), date.max)
    yield from open_month(capacity)


class CapacityTradeTerminated(CapacityEvent, frozen=True):
    """This volume of a trade no longer holds in these spans. `remainder` is what is left of it."""

    organisation: Slug
    trade: Label
    unit: Label
    spans: tuple[Span, ...]
    volume_kw: Kw
    reason: Prose
    remainder: CapacityTrade | None


@handlers.applies(CapacityTradeTerminated)
def trade_terminated(capacity: Capacity, event: CapacityTradeTerminated) -> None:
    if event.remainder:
        capacity.trades[event.unit][event.trade] = event.remainder
    else:
        del capacity.trades[event.unit][event.trade]


def terminate_volume(trade: CapacityTrade, volume_kw: int, reason: str) -> Events:
    """For volume that was never commissioned, and so was never committed."""
    if volume_kw:
        left_kw = trade.volume_kw - volume_kw
        remainder = replace(trade, volume_kw=left_kw) if left_kw else None
        yield _terminated(trade, trade.spans, volume_kw, reason, remainder)


def terminate_time(capacity: Capacity, trade: CapacityTrade, window: Span, reason: str) -> Events:
    """Takes the whole trade out of a window that covers its start or its end."""
    if not (ended := cut(trade.spans, window)):
        return
    before, after = Span(0, window.starts_at), Span(window.ends_at, NEVER)
    left = cut(trade.spans, before) + cut(trade.spans, after)
    remainder = replace(trade, spans=left) if left else None
    for each in list(capacity.commitments.get(trade.unit, ())):
        if each.trade == trade.id and (spans := cut(each.spans, window)):
            # Only its own loss factor cancels a commitment, and the unit's may have changed.
            opposite = replace(each, spans=spans, volume_kw=-each.volume_kw)
            now, seq = capacity.core.now, capacity.core.seq
            yield from _enter(capacity, replace(opposite, known_at=now, seq=seq))
    yield _terminated(trade, ended, trade.volume_kw, reason, remainder)


def _terminated(
    trade: CapacityTrade,
    spans: tuple[Span, ...],
    volume_kw: int,
    reason: str,
    remainder: CapacityTrade | None,
) -> CapacityTradeTerminated:
    return CapacityTradeTerminated(
        trade.account.organisation, trade.id, trade.unit, spans, volume_kw, reason, remainder
    )


def trades_of(capacity: Capacity, unit: str, *origins: TradeOrigin) -> list[CapacityTrade]:
    trades = capacity.trades.get(unit, {}).values()
    return [trade for trade in trades if not origins or trade.origin in origins]


def held(capacity: Capacity, unit: str, *origins: TradeOrigin) -> list[Layer]:
    """Commissioned or not."""
    return [(trade.spans, trade.volume_kw) for trade in trades_of(capacity, unit, *origins)]


def net(capacity: Capacity, unit: str, *origins: TradeOrigin) -> list[Layer]:
    """Commissioned only."""
    commitments = capacity.commitments.get(unit, ())
    return [
        (each.spans, each.volume_kw)
        for each in commitments
        if not origins or each.origin in origins
    ]


def awarded_kw(capacity: Capacity, unit: str, year: int) -> int:
    """The most that the unit holds from primary auctions at any time in the year."""
    return extremes(held(capacity, unit, TradeOrigin.PRIMARY), [capacity.rules.years(year)])[1]


def room_kw(capacity: Capacity, unit: str, year: int, gross_kw: int) -> int:
    """What more the unit can be awarded for a year without having sold anything twice."""
    unawarded_kw = gross_kw - awarded_kw(capacity, unit, year)
    return max(0, min([unawarded_kw, *_room_by_sale(capacity, unit, year)]))


def _room_by_sale(capacity: Capacity, unit: str, year: int) -> Iterator[int]:
    whole_year = capacity.rules.years(year)
    for trade in trades_of(capacity, unit):
        if trade.id in capacity.ceilings_kw and (spans := cut(trade.spans, whole_year)):
            yield capacity.ceilings_kw[trade.id] - extremes(held(capacity, unit), spans)[1]


def holds_award(capacity: Capacity, candidate: str, year: int) -> str | None:
    """The unit through which the candidate holds awarded capacity for the year, if any."""
    for name, unit in capacity.units.items():
        qualified = unit.latest_qualification(year)
        members = (each.candidate for each in qualified.candidates) if qualified else ()
        if candidate in members and not unit.terminated and awarded_kw(capacity, name, year):
            return name
    return None
