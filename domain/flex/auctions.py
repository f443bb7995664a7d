"""Creating an auction, and calling it off."""

from datetime import time

from gatebook.domain.calendar import is_local_half_hour
from gatebook.domain.flex.members import level_of
from gatebook.domain.flex.messages import (
    BuyerCommand,
    FlexEvent,
    PublicEvent,
)
from gatebook.domain.flex.places import Station
from gatebook.domain.flex.results import CloseFlexAuction
from gatebook.domain.flex.rules import FlexRules
from gatebook.domain.flex.state import Auction, BuyerLevel, Flex, FlexStage
from gatebook.domain.flex.terms import (
    FURTHEST_DAYS,
    MOST_KW,
    MOST_PRICE_CENTS,
    FlexPricing,
    FlexTerms,
    Offering,
    Penalty,
    SettlementType,
)
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import ONE, Kw
from gatebook.domain.refusals import Ground
from gatebook.domain.stages import check_count, look_up

handlers = Handlers[Flex]()

BAD_TERMS = Ground("bad_terms", "This auction cannot be held: {problem}.")

AUCTION = "F"
LONGEST_DAYS = 5 * 366
MOST_AUCTIONS = 5000


class CreateFlexAuction(BuyerCommand, frozen=True):
    """Opens an auction for bids until its gate."""

    terms: FlexTerms


class FlexAuctionCreated(PublicEvent, frozen=True):
    """An auction is open for bids."""

    auction: Label
    held_by: Slug
    terms: FlexTerms
    station: Station | None
    pricing: FlexPricing
    rules: FlexRules


class SitesQualify(FlexEvent, frozen=True):
    """So many of a provider's sites qualify for an auction, as things stand for its first day."""

    auction: Label
    organisation: Slug
    sites: int
    capacity_kw: Kw


@handlers.decides(CreateFlexAuction)
def create_auction(flex: Flex, command: CreateFlexAuction, sender: User) -> Events:
    terms, name = command.terms, flex.next_id(AUCTION)
    is_local = level_of(flex, sender) is BuyerLevel.DISTRIBUTION
    check_count("auctions that are not closed", len(flex.auctions) + 1, MOST_AUCTIONS)
    _check_terms(flex, terms, is_local)
    station = look_up("station", flex.stations, terms.station) if is_local else None
    pricing = FlexPricing.PAY_AS_BID if is_local else FlexPricing.PAY_AS_CLEARED
    yield FlexAuctionCreated(name, sender.organisation, terms, station, pricing, flex.rules)
    for provider in flex.sites_of:
        held = flex.holdings.total(provider, station, terms.first_day)
        if held.sites:
            yield SitesQualify(name, provider, held.sites, held.capacity_kw)


def _check_terms(flex: Flex, terms: FlexTerms, is_local: bool) -> None:
    clocks, cap_cents = (terms.window_starts, terms.window_ends), terms.cap_cents
    if not all(map(is_local_half_hour, clocks)):
        raise BAD_TERMS(problem="the window is in local time, and starts and ends on a half hour")
    if not 0 <= (terms.last_day - terms.first_day).days < LONGEST_DAYS:
        raise BAD_TERMS(problem=f"delivery must run forward, for {LONGEST_DAYS} days at most")
    if terms.first_day < flex.today or (terms.last_day - flex.today).days > FURTHEST_DAYS:
        raise BAD_TERMS(problem=f"delivery must be in the next {FURTHEST_DAYS} days")
    if (first := next(terms.days(), None)) is None:
        raise BAD_TERMS(problem="none of its dates is on one of its days of the week")
    is_availability = terms.offering is Offering.AVAILABILITY
    is_envelope = terms.settlement_type is SettlementType.ENVELOPE
    conditions = {
        "a distribution operator names a station, and a transmission operator none": (
            bool(terms.station) == is_local
        ),
        "the window must end after it starts": clocks[0] < clocks[1] or clocks[1] == time(0),
        "the gate must be to come, and no later than the first window": (
            flex.core.now < terms.gate_at <= terms.window_on(first, flex.rules.time_zone).starts_at
        ),
        "the volume must be above 0 and up to 100,000 MW, and the minimum from 0 to that": (
            0 <= terms.minimum_kw <= terms.volume_kw and 0 < terms.volume_kw <= MOST_KW
        ),
        "reserve prices run from 0 to 1,000,000, and the minimum is not above the maximum": (
            0
            <= terms.floor_cents
            <= (MOST_PRICE_CENTS if cap_cents is None else cap_cents)
            <= MOST_PRICE_CENTS
        ),
        "the notice is from 0 to 720 hours": 0 <= terms.notice_hours <= 720,
        "the minimum reduction runs from 0 to 1": 0 <= terms.minimum_reduction_ppm <= ONE,
        "only availability can be forfeited": (
            is_availability or terms.penalty is not Penalty.FORFEIT_AVAILABILITY
        ),
        "only availability has a separate utilisation price, from 0 to 1,000,000": (
            0 <= terms.utilisation_price_cents <= (MOST_PRICE_CENTS if is_availability else 0)
        ),
        "guaranteed dispatches are from 0 to one a day, and an envelope has none": (
            0 <= terms.guaranteed_dispatches <= (0 if is_envelope else len(list(terms.days())))
        ),
    }
    BAD_TERMS.check(conditions)


@handlers.applies(FlexAuctionCreated)
def auction_created(flex: Flex, event: FlexAuctionCreated) -> None:
    flex.count(AUCTION)
    flex.auctions[event.auction] = Auction(
        event.auction, event.held_by, event.terms, event.station, event.pricing, event.rules
    )
    flex.core.agenda.schedule(event.terms.gate_at, CloseFlexAuction(event.auction))


class CancelFlexAuction(BuyerCommand, frozen=True):
    """Calls off one's own auction before its gate."""

    auction: Label
    reason: Prose


class FlexAuctionCancelled(PublicEvent, frozen=True):
    """An auction will not be held."""

    auction: Label
    reason: Prose


@handlers.decides(CancelFlexAuction)
def cancel_auction(flex: Flex, command: CancelFlexAuction, sender: User) -> Events:
    yield FlexAuctionCancelled(
        flex.auction_of(sender, command.auction, FlexStage.OPEN).id, command.reason
    )


@handlers.applies(FlexAuctionCancelled)
def auction_cancelled(flex: Flex, event: FlexAuctionCancelled) -> None:
    del flex.auctions[event.auction]
    flex.core.agenda.cancel(CloseFlexAuction(event.auction))


handlers.records(SitesQualify)
