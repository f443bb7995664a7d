"""Trades are checked against each update of the look-aheads, and cancelled or shortened."""

from datetime import date
from enum import StrEnum, auto

from msgspec.structs import replace

from gatebook.domain.calendar import Span
from gatebook.domain.curtailment.host import check_host
from gatebook.domain.curtailment.messages import CurtailmentEvent, DueCommand, HostCommand
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.curtailment.trades import CurtailmentTrade, TradedHalfHour
from gatebook.domain.curtailment.trading.contradictions import check_look_aheads
from gatebook.domain.curtailment.trading.lists import LookAhead
from gatebook.domain.curtailment.trading.results import TRADES_AN_ENTRY, TradeEvent
from gatebook.domain.curtailment.trading.state import ListStage
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Audience, Events
from gatebook.domain.names import Slug
from gatebook.domain.parties import User
from gatebook.domain.stages import check_stage

handlers = Handlers[Curtailment]()


class UpdateLookAheads(HostCommand, frozen=True):
    """Gives all of a matched day's look-aheads anew. One left out is no longer forecast."""

    day: date
    look_aheads: tuple[LookAhead, ...]


class LookAheadsUpdated(CurtailmentEvent, frozen=True):
    """The host's latest forecast, against which the day's trades are verified."""

    organisation: Slug
    day: date
    look_aheads: tuple[LookAhead, ...]


class RevisionCause(StrEnum):
    CONSTRAINT_GONE = auto()
    RESOURCE_MOVED = auto()
    WINDOW_MOVED = auto()


class CurtailmentTradeRevised(TradeEvent, frozen=True):
    """A trade has lost the half hours in `cancelled`. `trade` is what remains: with no half hours
    it is cancelled altogether."""

    cancelled: tuple[TradedHalfHour, ...]
    cause: RevisionCause


class CurtailmentTradesVerified(CurtailmentEvent, frozen=True):
    """Every trade has been checked against the update, and the traded lists are ready."""

    organisation: Slug
    day: date


class ResumeVerifying(DueCommand, frozen=True):
    """Goes on with a day's verification, at once."""

    day: date
    done: int


class VerifyingPaused(CurtailmentEvent, frozen=True):
    """The rest of the day's trades are verified in the next entry."""

    audience = Audience.NOBODY
    day: date
    done: int


@handlers.decides(UpdateLookAheads)
def update_look_aheads(market: Curtailment, command: UpdateLookAheads, sender: User) -> Events:
    check_host(market, sender)
    listed = market.trading.on(command.day)
    check_stage(f"Trading for {command.day}", listed.stage, ListStage.MATCHED)
    check_look_aheads(listed.lists.span, command.look_aheads)
    yield LookAheadsUpdated(market.host, command.day, command.look_aheads)
    yield from _verify(market, command.day, 0)


@handlers.applies(LookAheadsUpdated)
def look_aheads_updated(market: Curtailment, event: LookAheadsUpdated) -> None:
    market.trading.days[event.day].forecast = event.look_aheads


@handlers.decides(ResumeVerifying)
def resume_verifying(market: Curtailment, command: ResumeVerifying, sender: User) -> Events:
    return _verify(market, command.day, command.done)


@handlers.applies(VerifyingPaused)
def verifying_paused(market: Curtailment, event: VerifyingPaused) -> None:
    market.core.agenda.schedule(market.core.now, ResumeVerifying(event.day, event.done))


handlers.records(CurtailmentTradesVerified)


class _Forecast:
    def __init__(self, look_ahead: LookAhead) -> None:
        self.relief = look_ahead.relief
        self.resources = set(look_ahead.resources)
        self.starts = {
            starts_at
            for window in look_ahead.windows
            for starts_at in Span(window.starts_at, window.ends_at).half_hours
        }


def _verify(market: Curtailment, day: date, done: int) -> Events:
    listed, now, revised = market.trading.days[day], market.core.now, 0
    forecasts = {each.constraint: _Forecast(each) for each in listed.forecast}
    for number, name in enumerate(listed.trades[done:], done):
        if revised == TRADES_AN_ENTRY:
            yield VerifyingPaused(day, number)
            return
        if trade := market.trades.get(name):
            valid, cause = _valid_starts(trade, forecasts.get(trade.constraint))
            lost = [
                each
                for each in trade.half_hours
                if each.starts_at > now and each.starts_at not in valid
            ]
            if lost:
                revised += 1
                kept = [
                    each
                    for each in trade.half_hours
                    if each.starts_at <= now or each.starts_at in valid
                ]
                remains = replace(trade, half_hours=tuple(kept))
                yield CurtailmentTradeRevised(remains, market.host, tuple(lost), cause)
    yield CurtailmentTradesVerified(market.host, day)


def _valid_starts(
    trade: CurtailmentTrade, forecast: _Forecast | None
) -> tuple[set[int], RevisionCause]:
    """With them, why any other half hour is not valid. A constraint's size does not matter."""
    if not forecast or forecast.relief is not trade.relief:
        return set(), RevisionCause.CONSTRAINT_GONE
    if not {trade.buyer.resource, trade.seller.resource} <= forecast.resources:
        return set(), RevisionCause.RESOURCE_MOVED
    return forecast.starts, RevisionCause.WINDOW_MOVED


@handlers.applies(CurtailmentTradeRevised)
def trade_revised(market: Curtailment, event: CurtailmentTradeRevised) -> None:
    if event.trade.half_hours:
        market.trades[event.trade.id] = event.trade
    else:
        del market.trades[event.trade.id]
