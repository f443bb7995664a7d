"""A worker matches the orders. Each part of its result is checked here, and becomes trades."""

from collections.abc import Iterator
from datetime import date
from operator import gt

from gatebook.domain.curtailment.messages import (
    CurtailmentCommand,
    CurtailmentEvent,
    CurtailmentJob,
)
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.curtailment.trades import CurtailmentTrade, TradedHalfHour, TradeSide
from gatebook.domain.curtailment.trading.book import (
    CurtailmentOrder,
    Headroom,
    OrderMatch,
    SealedBook,
    may_trade,
    prices_cents,
)
from gatebook.domain.curtailment.trading.lists import MarketSide
from gatebook.domain.curtailment.trading.matching import match
from gatebook.domain.curtailment.trading.state import ListedDay, ListStage
from gatebook.domain.curtailment.trading.timetable import CurtailmentDayMatched
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Audience, Event, Events, Role
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import HALF_HOUR
from gatebook.domain.refusals import Ground
from gatebook.domain.solving import NOT_AWAITED
from gatebook.domain.stages import check_count

handlers = Handlers[Curtailment]()

BAD_MATCH = Ground("bad_match", "{bid} cannot trade with {offer} under {constraint}: {problem}.")

TRADES_AN_ENTRY = 50


class MatchOrders(CurtailmentJob, frozen=True):
    day: date


def waiting_jobs(market: Curtailment) -> Iterator[MatchOrders]:
    for day, listed in market.trading.days.items():
        if listed.stage is ListStage.MATCHING:
            yield MatchOrders(day)


def awaiting(market: Curtailment, day: date) -> ListedDay:
    if MatchOrders(day) not in waiting_jobs(market):
        raise NOT_AWAITED(what=f"the orders of {day}")
    return market.trading.days[day]


class RecordMatches(CurtailmentCommand, frozen=True):
    """A part of a worker's matching, numbered from 0. A part that is sent again changes nothing."""

    roles = (Role.WORKER,)
    day: date
    part: int
    matches: tuple[OrderMatch, ...]
    last: bool


class MatchesChecked(CurtailmentEvent, frozen=True):
    """A part of the matching is within every limit. Its trades follow."""

    audience = Audience.NOBODY
    day: date
    part: int


class TradeEvent(CurtailmentEvent, frozen=True):
    """Both sides and the host are told."""

    trade: CurtailmentTrade
    host: Slug

    def disclosures(self) -> tuple[tuple[str, Event], ...]:
        buyer, seller = self.trade.buyer, self.trade.seller
        return self.told_to(buyer.organisation, seller.organisation, self.host)


class CurtailmentTraded(TradeEvent, frozen=True):
    """A bid and an offer have traded under one constraint."""

    bid: Label
    offer: Label


def parts_of(day: date, book: SealedBook) -> list[RecordMatches]:
    """What a worker hands back."""
    matches = tuple(match(book))
    firsts = range(0, max(len(matches), 1), TRADES_AN_ENTRY)
    return [
        RecordMatches(day, part, matches[first : first + TRADES_AN_ENTRY], first == firsts[-1])
        for part, first in enumerate(firsts)
    ]


@handlers.decides(RecordMatches)
def record_matches(market: Curtailment, command: RecordMatches, sender: User) -> Events:
    day, listed = command.day, awaiting(market, command.day)
    if not 0 <= command.part <= listed.progress.parts:
        raise NOT_AWAITED(what=f"part {command.part} of the orders of {day}")
    if command.part < listed.progress.parts:
        return
    check_count("matches in a part", len(command.matches), TRADES_AN_ENTRY)
    book = listed.book
    headroom = Headroom(book, listed.progress.left)
    for each in command.matches:
        if problem := _problem(book, headroom, each):
            raise BAD_MATCH(
                bid=each.bid, offer=each.offer, constraint=each.constraint, problem=problem
            )
        for name in (each.bid, each.offer):
            headroom.take(book.orders[name], each.constraint, each.volumes_kw)
    yield MatchesChecked(day, command.part)
    for each in command.matches:
        yield CurtailmentTraded(_trade(day, listed, each), market.host, each.bid, each.offer)
    if command.last:
        yield CurtailmentDayMatched(day, len(listed.trades))


def _problem(book: SealedBook, headroom: Headroom, found: OrderMatch) -> str:
    bid, offer = book.orders.get(found.bid), book.orders.get(found.offer)
    volumes_kw = found.volumes_kw
    if not (bid and offer and (bid.side, offer.side) == (MarketSide.BUY, MarketSide.SELL)):
        return "they are not a bid and an offer of this day"
    if not may_trade(bid, offer):
        return "the prices do not meet, or the owner is the same"
    if len(volumes_kw) != len(book.lists.starts) or min(volumes_kw) < 0 or not any(volumes_kw):
        return "each half hour needs a volume of 0 MW or more, and one a volume above it"
    for order in (bid, offer):
        if found.constraint not in book.lists.constraints_of.get(order.resource, ()):
            return f"{order.resource} cannot resolve it"
        if any(map(gt, volumes_kw, headroom.of(order, found.constraint))):
            return f"{order.resource} has too little left"
    return ""


def _trade(day: date, listed: ListedDay, found: OrderMatch) -> CurtailmentTrade:
    bid, offer = listed.orders[found.bid], listed.orders[found.offer]
    name = f"CT-{day:%Y%m%d}-{len(listed.trades) + 1}"
    profile = zip(listed.lists.starts, found.volumes_kw, strict=True)
    half_hours = tuple([TradedHalfHour(starts_at, kw) for starts_at, kw in profile if kw])
    return CurtailmentTrade(
        name,
        day,
        found.constraint,
        listed.lists.reliefs[found.constraint],
        _side(listed, bid, half_hours, f"{name}-B"),
        _side(listed, offer, half_hours, f"{name}-S"),
        half_hours,
        *prices_cents(bid, offer, listed.progress.pricing),
        offer.baseline_kw,
    )


def _side(
    listed: ListedDay, order: CurtailmentOrder, half_hours: tuple[TradedHalfHour, ...], new_id: str
) -> TradeSide:
    """A contract keeps its id if it moves whole, as a seller's does, and no other trade has it."""
    contract = listed.lists.trading_contracts[order.resource]
    whole = order.side is MarketSide.SELL or all(
        each.volume_kw == contract.volume_kw for each in half_hours
    )
    keeps = whole and not listed.progress.moved.get(contract.id, 0) & _bits(listed, half_hours)
    return TradeSide(order.organisation, order.resource, contract.id if keeps else new_id)


def _bits(listed: ListedDay, half_hours: tuple[TradedHalfHour, ...]) -> int:
    first_at = listed.lists.span.starts_at
    return sum([1 << (each.starts_at - first_at) // HALF_HOUR for each in half_hours])


@handlers.applies(MatchesChecked)
def matches_checked(market: Curtailment, event: MatchesChecked) -> None:
    market.trading.days[event.day].progress.parts = event.part + 1


@handlers.applies(CurtailmentTraded)
def traded(market: Curtailment, event: CurtailmentTraded) -> None:
    trade, listed = event.trade, market.trading.days[event.trade.day]
    market.trades[trade.id] = trade
    listed.trades.append(trade.id)
    lists, progress = listed.lists, listed.progress
    by_start = {each.starts_at: each.volume_kw for each in trade.half_hours}
    volumes_kw = [by_start.get(starts_at, 0) for starts_at in lists.starts]
    headroom = Headroom(listed.book, progress.left)
    bits = _bits(listed, trade.half_hours)
    for name, side in ((event.bid, trade.buyer), (event.offer, trade.seller)):
        headroom.take(listed.orders[name], trade.constraint, volumes_kw)
        if side.contract == lists.trading_contracts[side.resource].id:
            progress.moved[side.contract] = progress.moved.get(side.contract, 0) | bits
    progress.left |= headroom.left
