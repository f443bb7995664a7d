"""Keeping the coming auctions on the calendar."""

from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label
from gatebook.domain.parties import User
from gatebook.domain.quantities import MINUTE, Instant
from gatebook.domain.shared.cycles import cycles_over
from gatebook.domain.star import gates
from gatebook.domain.star.messages import MARKET, DueCommand, PublicEvent
from gatebook.domain.star.products import Segment
from gatebook.domain.star.rules import StarRules
from gatebook.domain.star.state import Auction, AuctionTerms, Star, StarStage

handlers = Handlers[Star]()


class RollStarCalendar(DueCommand, frozen=True):
    """Falls due as each week and each month begins."""


class StarCalendarRolled(PublicEvent, frozen=True):
    """The calendar is up to date until this time. These auctions leave the engine's memory."""

    until: Instant
    closed: tuple[Label, ...]


class StarAuctionOpened(PublicEvent, frozen=True):
    """An auction is open for offers, under these rules."""

    terms: AuctionTerms
    rules: StarRules


class AdvanceStarAuction(DueCommand, frozen=True):
    """Falls due at the end of an auction's stage."""

    auction: Label


@handlers.decides(RollStarCalendar)
def roll_calendar(star: Star, command: RollStarCalendar, sender: User) -> Events:
    return roll(star)


def roll(star: Star) -> Events:
    """A period whose gate is past when the market opens is left out."""
    today, now = star.today, star.core.now
    ends = {segment: gates.last_day_of(segment, today) for segment in Segment}
    horizons = {
        Segment.FCR_R2: ends[Segment.FCR_R2] + star.rulebook.on(today).weeks_open * gates.WEEK,
        Segment.R3: gates.last_day_of(Segment.R3, ends[Segment.R3] + ONE_DAY),
    }
    for segment, horizon in horizons.items():
        last = max(star.scheduled_until.get(segment, today), ends[segment])
        while last < horizon:
            first, last = last + ONE_DAY, gates.last_day_of(segment, last + ONE_DAY)
            rules, name = star.rulebook.on(first), gates.name_of(segment, last)
            if (gate_at := gates.first_gate_at(rules, segment, first)) > now:
                demand = tuple(each for each in rules.demand if each.product.segment is segment)
                terms = AuctionTerms(
                    name, name, segment, first, last, gate_at, demand, rules.fcr_weights
                )
                yield StarAuctionOpened(terms, rules)
    closed = tuple(name for name, each in star.auctions.items() if _is_closed(star, each))
    yield StarCalendarRolled(
        star.rulebook.on(today).span(today, min(ends.values())).ends_at, closed
    )


def _is_closed(star: Star, auction: Auction) -> bool:
    terms = auction.terms
    billed = any(cycles_over(star.core, MARKET, terms.first_day, terms.last_day))
    return terms.last_day < star.today and not (billed or auction.unindicated)


@handlers.applies(StarCalendarRolled)
def calendar_rolled(star: Star, event: StarCalendarRolled) -> None:
    star.core.agenda.schedule(event.until, RollStarCalendar())
    for name in event.closed:
        del star.auctions[name]
    star.awards = [(seq, award) for seq, award in star.awards if award.auction in star.auctions]


@handlers.applies(StarAuctionOpened)
def auction_opened(star: Star, event: StarAuctionOpened) -> None:
    """A second round goes on with the first's offer numbers."""
    terms = event.terms
    auction = star.auctions[terms.auction] = Auction(terms, event.rules)
    if terms.is_first_round:
        star.scheduled_until[terms.segment] = terms.last_day
    else:
        auction.last_numbers = dict(star.auctions[terms.period].last_numbers)
    enter_stage(star, auction, StarStage.OPEN)


def enter_stage(star: Star, auction: Auction, stage: StarStage, not_before: int = 0) -> None:
    """No stage lasts into delivery."""
    gate_at, rules = auction.terms.gate_at, auction.rules
    ends_at = {
        StarStage.OPEN: gate_at,
        StarStage.REVIEWING: gate_at + rules.review_minutes * MINUTE,
        StarStage.SELECTING: auction.starts_at,
        StarStage.SELECTED: gate_at + rules.results_minutes * MINUTE,
    }.get(stage)
    auction.stage, advance = stage, AdvanceStarAuction(auction.terms.auction)
    if ends_at is None:
        star.core.agenda.cancel(advance)
    else:
        at = min(max(ends_at, not_before), auction.starts_at)
        star.core.agenda.schedule(max(at, star.core.now), advance)
