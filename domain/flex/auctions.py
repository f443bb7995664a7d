"""Creating an auction, bidding in it, and its result."""

from datetime import time

from gatebook.domain.flex.billing import open_cycles
from gatebook.domain.flex.clearing import BidOutcome, FlexBid, FlexOutcome, check_bid, clear
from gatebook.domain.flex.members import check_in_good_standing, level_of
from gatebook.domain.flex.messages import (
    BuyerCommand,
    DueCommand,
    FlexEvent,
    ParticipantCommand,
    PublicEvent,
)
from gatebook.domain.flex.places import Station, qualifier
from gatebook.domain.flex.rules import FlexRules
from gatebook.domain.flex.state import Auction, BuyerLevel, Contract, Flex, FlexStage
from gatebook.domain.flex.terms import FlexPricing, FlexTerms, Offering, Penalty, SettlementType
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Value
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import MW, ONE, Cents, Kw
from gatebook.domain.refusals import Ground, RefusedError
from gatebook.domain.stages import check_count, check_gate, look_up

handlers = Handlers[Flex]()

BAD_TERMS = Ground("bad_terms", "This auction cannot be held: {problem}.")
OVER_SITES = Ground(
    "over_sites", "The qualifying sites have {mw} MW that is not bid or contracted for those hours."
)

AUCTION = "F"
LONGEST_DAYS = 5 * 366
MOST_AUCTIONS = 5000
MOST_PRICE_CENTS = 1_000_000_00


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


class CloseFlexAuction(DueCommand, frozen=True):
    """Falls due at the gate."""

    auction: Label


@handlers.decides(CreateFlexAuction)
def create_auction(flex: Flex, command: CreateFlexAuction, sender: User) -> Events:
    terms, name = command.terms, flex.next_id(AUCTION)
    is_local = level_of(flex, sender) is BuyerLevel.DISTRIBUTION
    check_count("auctions that are not closed", len(flex.auctions) + 1, MOST_AUCTIONS)
    if problem := _problem(flex, terms, is_local):
        raise BAD_TERMS(problem=problem)
    station = look_up("station", flex.stations, terms.station) if is_local else None
    pricing = FlexPricing.PAY_AS_BID if is_local else FlexPricing.PAY_AS_CLEARED
    yield FlexAuctionCreated(name, sender.organisation, terms, station, pricing, flex.rules)
    for provider in flex.sites_of:
        if sites := list(filter(qualifier(station), flex.sites_on(provider, terms.first_day))):
            yield SitesQualify(name, provider, len(sites), sum(each.capacity_kw for each in sites))


def _problem(flex: Flex, terms: FlexTerms, is_local: bool) -> str:
    clocks, cap_cents = (terms.window_starts, terms.window_ends), terms.cap_cents
    if any(each.tzinfo or each.minute % 30 or each.second or each.microsecond for each in clocks):
        return "the window is in local time, and starts and ends on a half hour"
    if not 0 <= (terms.last_day - terms.first_day).days < LONGEST_DAYS:
        return f"delivery must run forward, for {LONGEST_DAYS} days at most"
    if (first := next(terms.days(), None)) is None:
        return "none of its dates is on one of its days of the week"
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
        "the volume must be above 0 MW, and the minimum from 0 to that": (
            0 <= terms.minimum_kw <= terms.volume_kw > 0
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
    return next((problem for problem, holds in conditions.items() if not holds), "")


@handlers.applies(FlexAuctionCreated)
def auction_created(flex: Flex, event: FlexAuctionCreated) -> None:
    flex.count(AUCTION)
    flex.auctions[event.auction] = Auction(
        event.auction, event.held_by, event.terms, event.station, event.pricing, event.rules
    )
    flex.core.agenda.schedule(event.terms.gate_at, CloseFlexAuction(event.auction))


class SubmitFlexBid(ParticipantCommand, frozen=True):
    """Makes or replaces the provider's bid."""

    auction: Label
    volume_kw: Kw
    price_cents: Cents


class FlexBidAccepted(FlexEvent, frozen=True):
    """This is now the provider's bid."""

    auction: Label
    organisation: Slug
    volume_kw: Kw
    price_cents: Cents


def _open(flex: Flex, name: str) -> Auction:
    check_gate(f"auction {name}", flex.core.now, flex.auction(name).terms.gate_at)
    return flex.auction(name, FlexStage.OPEN)


@handlers.decides(SubmitFlexBid)
def submit_bid(flex: Flex, command: SubmitFlexBid, sender: User) -> Events:
    auction, cap_cents = _open(flex, command.auction), flex.auction(command.auction).terms.cap_cents
    check_bid(
        command.volume_kw, command.price_cents, MOST_PRICE_CENTS if cap_cents is None else cap_cents
    )
    _check_backed(flex, auction, sender.organisation, command.volume_kw)
    yield FlexBidAccepted(auction.id, sender.organisation, command.volume_kw, command.price_cents)


def _check_backed(flex: Flex, auction: Auction, provider: str, volume_kw: int) -> None:
    """Another auction for the same hours takes first from the sites that only it can use."""
    check_in_good_standing(flex, provider)
    sites, here = list(flex.sites_on(provider, auction.terms.first_day)), qualifier(auction.station)
    free_kw = sum(each.capacity_kw for each in sites if here(each))
    pledged_kw: dict[Station | None, int] = {}
    for other in flex.auctions.values():
        pledge = other.bids.get(provider) or other.contracts.get(provider)
        if pledge and other is not auction and other.terms.overlaps(auction.terms):
            pledged_kw[other.station] = pledged_kw.get(other.station, 0) + pledge.volume_kw
    elsewhere = {each.id: each.capacity_kw for each in sites if pledged_kw and not here(each)}
    for station in sorted(pledged_kw, key=lambda each: each is None):
        needed_kw, shared = pledged_kw[station], False
        for site in filter(qualifier(station), sites):
            taken_kw = min(needed_kw, elsewhere.get(site.id, 0))
            needed_kw, shared = needed_kw - taken_kw, shared or site.id not in elsewhere
            if taken_kw:
                elsewhere[site.id] -= taken_kw
        free_kw -= needed_kw if shared else 0
    if volume_kw > free_kw:
        raise OVER_SITES(mw=MW.text(max(0, free_kw)))


@handlers.applies(FlexBidAccepted)
def bid_accepted(flex: Flex, event: FlexBidAccepted) -> None:
    bid = FlexBid(event.organisation, event.volume_kw, event.price_cents)
    flex.auctions[event.auction].bids[event.organisation] = bid


class WithdrawFlexBid(ParticipantCommand, frozen=True):
    """Takes back the provider's bid before the gate."""

    auction: Label


class FlexBidWithdrawn(FlexEvent, frozen=True):
    """The provider has no bid."""

    auction: Label
    organisation: Slug
    reason: Prose


@handlers.decides(WithdrawFlexBid)
def withdraw_bid(flex: Flex, command: WithdrawFlexBid, sender: User) -> Events:
    look_up("bid of", _open(flex, command.auction).bids, sender.organisation)
    yield FlexBidWithdrawn(command.auction, sender.organisation, "The provider asked.")


@handlers.applies(FlexBidWithdrawn)
def bid_withdrawn(flex: Flex, event: FlexBidWithdrawn) -> None:
    del flex.auctions[event.auction].bids[event.organisation]


class FlexAuctionCleared(FlexEvent, frozen=True):
    """The whole result, with the providers' names, for the buyer."""

    auction: Label
    organisation: Slug
    outcome: FlexOutcome


class FlexBidDecided(FlexEvent, frozen=True):
    """What became of a provider's bid."""

    auction: Label
    organisation: Slug
    outcome: BidOutcome


class StackedBid(Value, frozen=True):
    """A bid with no name."""

    volume_kw: Kw
    price_cents: Cents
    accepted_kw: Kw


class FlexResultPublished(PublicEvent, frozen=True):
    """The anonymous result."""

    auction: Label
    volume_kw: Kw
    price_cents: Cents | None
    average_price_cents: Cents | None
    stack: tuple[StackedBid, ...]


@handlers.decides(CloseFlexAuction)
def close_auction(flex: Flex, command: CloseFlexAuction, sender: User) -> Events:
    auction, name = flex.auctions[command.auction], command.auction
    for provider, bid in list(auction.bids.items()):
        try:
            _check_backed(flex, auction, provider, bid.volume_kw)
        except RefusedError as error:
            yield FlexBidWithdrawn(name, provider, str(error)[:2000])
    terms = auction.terms
    limits = (terms.volume_kw, terms.minimum_kw, terms.floor_cents)
    outcome = clear(auction.bids.values(), *limits, auction.pricing)
    yield FlexAuctionCleared(name, auction.buyer, outcome)
    yield from (FlexBidDecided(name, each.bid.provider, each) for each in outcome.stack)
    stack = (StackedBid(e.bid.volume_kw, e.bid.price_cents, e.accepted_kw) for e in outcome.stack)
    prices = (outcome.price_cents, outcome.average_price_cents)
    yield FlexResultPublished(name, outcome.volume_kw, *prices, tuple(stack))
    if outcome.volume_kw:
        yield from open_cycles(flex, auction)


@handlers.applies(FlexAuctionCleared)
def auction_cleared(flex: Flex, event: FlexAuctionCleared) -> None:
    """One that awards nothing leaves the engine's memory."""
    auction = flex.auctions[event.auction]
    auction.stage, auction.bids = FlexStage.AWARDED, {}
    auction.contracts = {
        each.bid.provider: Contract(each.accepted_kw, each.paid_cents)
        for each in event.outcome.stack
        if each.paid_cents is not None
    }
    if not auction.contracts:
        del flex.auctions[event.auction]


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


handlers.records(SitesQualify, FlexBidDecided, FlexResultPublished)
