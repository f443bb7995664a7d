"""The operator's changes to an auction that is still open."""

from datetime import date

from msgspec.structs import replace

from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose
from gatebook.domain.parties import User
from gatebook.domain.quantities import MINUTE, MONEY, Cents, Instant, divide_half_even
from gatebook.domain.refusals import Ground
from gatebook.domain.stages import BAD_TIMETABLE
from gatebook.domain.star.messages import PublicEvent, StarCommand
from gatebook.domain.star.products import Demand, FcrWeight, Segment
from gatebook.domain.star.rules import demand_conditions
from gatebook.domain.star.schedule import enter_stage
from gatebook.domain.star.state import Auction, AuctionTerms, Star, StarStage

handlers = Handlers[Star]()

BAD_AMENDMENT = Ground("bad_amendment", "Auction {auction} cannot be changed so: {problem}.")

REGIONAL_DAYS = 7


class StarAuctionAmended(PublicEvent, frozen=True):
    """These are now the auction's terms."""

    terms: AuctionTerms
    reason: Prose


@handlers.applies(StarAuctionAmended)
def auction_amended(star: Star, event: StarAuctionAmended) -> None:
    auction = star.auctions[event.terms.auction]
    auction.terms = event.terms
    enter_stage(star, auction, StarStage.OPEN)


def leaves_time(auction: Auction, terms: AuctionTerms) -> bool:
    """Whether results would be out before delivery."""
    starts_at = auction.rules.span(terms.first_day, terms.last_day).starts_at
    return terms.gate_at + auction.rules.results_minutes * MINUTE < starts_at


class MoveGate(StarCommand, frozen=True):
    """Moves an auction's gate, before it closes."""

    auction: Label
    gate_at: Instant
    reason: Prose


@handlers.decides(MoveGate)
def move_gate(star: Star, command: MoveGate, sender: User) -> Events:
    auction = star.auction(command.auction, StarStage.OPEN)
    terms = replace(auction.terms, gate_at=command.gate_at)
    if command.gate_at <= star.core.now or not leaves_time(auction, terms):
        raise BAD_TIMETABLE(problem="the gate must be to come, and results out before delivery")
    yield StarAuctionAmended(terms, command.reason)


class MoveDeliveryEnd(StarCommand, frozen=True):
    """Lengthens or shortens a delivery period. The next, if it is open too, makes up for it."""

    auction: Label
    last_day: date
    reason: Prose


@handlers.decides(MoveDeliveryEnd)
def move_delivery_end(star: Star, command: MoveDeliveryEnd, sender: User) -> Events:
    terms = star.auction(command.auction, StarStage.OPEN).terms
    place = (terms.segment, terms.last_day + ONE_DAY, StarStage.OPEN)
    following = (
        each
        for each in star.auctions.values()
        if (each.terms.segment, each.terms.first_day, each.stage) == place
    )
    after = next((each for each in following if each.terms.is_first_round), None)
    if after is None or not terms.is_first_round:
        raise BAD_AMENDMENT(
            auction=terms.auction, problem="it and the next must be open first rounds"
        )
    if not terms.first_day <= command.last_day < after.terms.last_day:
        raise BAD_TIMETABLE(problem="each period needs a day")
    moved = replace(after.terms, first_day=command.last_day + ONE_DAY)
    if not leaves_time(after, moved):
        raise BAD_TIMETABLE(problem=f"{moved.auction} would begin before its results are out")
    yield StarAuctionAmended(replace(terms, last_day=command.last_day), command.reason)
    yield StarAuctionAmended(moved, command.reason)


class SetStarDemand(StarCommand, frozen=True):
    """Replaces an auction's demand and, if given, how much each FCR type counts."""

    auction: Label
    demand: tuple[Demand, ...]
    fcr_weights: tuple[FcrWeight, ...] = ()


@handlers.decides(SetStarDemand)
def set_demand(star: Star, command: SetStarDemand, sender: User) -> Events:
    terms = star.auction(command.auction, StarStage.OPEN).terms
    terms = replace(
        terms, demand=command.demand, fcr_weights=command.fcr_weights or terms.fcr_weights
    )
    conditions = {
        **demand_conditions(terms.demand, terms.fcr_weights),
        "a product is not bought in it": all(
            each.product.segment is terms.segment for each in terms.demand
        ),
    }
    BAD_AMENDMENT.check(conditions, auction=terms.auction)
    yield StarAuctionAmended(terms, "The demand was set.")


class SetRegionalPrices(StarCommand, frozen=True):
    """Gives the regional platform's last seven daily prices. Their average prices its bid."""

    auction: Label
    prices_cents: tuple[Cents, ...]


class RegionalPriceSet(PublicEvent, frozen=True):
    """The price of the bid that stands for the regional platform."""

    auction: Label
    price_cents: Cents


@handlers.decides(SetRegionalPrices)
def set_regional_prices(star: Star, command: SetRegionalPrices, sender: User) -> Events:
    auction = star.auction(command.auction, StarStage.OPEN)
    prices = command.prices_cents
    cap_cents = auction.rules.price_cap_cents
    conditions = {
        "only a first round for FCR has a regional bid": (
            auction.terms.segment is not Segment.R3 and auction.terms.is_first_round
        ),
        f"it takes {REGIONAL_DAYS} prices, from 0 to {MONEY.text(cap_cents)}": (
            len(prices) == REGIONAL_DAYS and all(0 <= each <= cap_cents for each in prices)
        ),
    }
    BAD_AMENDMENT.check(conditions, auction=command.auction)
    yield RegionalPriceSet(command.auction, divide_half_even(sum(prices), REGIONAL_DAYS))


@handlers.applies(RegionalPriceSet)
def regional_price_set(star: Star, event: RegionalPriceSet) -> None:
    star.auctions[event.auction].regional_price_cents = event.price_cents
