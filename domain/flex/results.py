"""Clearing an auction at its gate, and who is told what."""

from gatebook.domain.flex.backing import check_backed
from gatebook.domain.flex.bids import FlexBidWithdrawn
from gatebook.domain.flex.billing import open_cycles
from gatebook.domain.flex.clearing import BidOutcome, FlexOutcome, clear
from gatebook.domain.flex.messages import (
    DueCommand,
    FlexEvent,
    PublicEvent,
)
from gatebook.domain.flex.state import Contract, Flex, FlexStage
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Value
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import Cents, Kw
from gatebook.domain.refusals import RefusedError

handlers = Handlers[Flex]()


class CloseFlexAuction(DueCommand, frozen=True):
    """Falls due at the gate."""

    auction: Label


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
    """Sites may have left since a bid was made. Bids in later auctions give way to this one."""
    auction, name = flex.auctions[command.auction], command.auction
    for provider, bid in list(auction.bids.items()):
        try:
            check_backed(flex, auction, provider, bid.volume_kw, with_bids=False)
        except RefusedError as error:
            yield FlexBidWithdrawn(name, provider, str(error)[:2000])
    terms = auction.terms
    outcome = clear(
        auction.bids.values(), terms.volume_kw, terms.minimum_kw, terms.floor_cents, auction.pricing
    )
    yield FlexAuctionCleared(name, auction.buyer, outcome)
    yield from (FlexBidDecided(name, each.bid.provider, each) for each in outcome.stack)
    stack = (
        StackedBid(each.bid.volume_kw, each.bid.price_cents, each.accepted_kw)
        for each in outcome.stack
    )
    yield FlexResultPublished(
        name, outcome.volume_kw, outcome.price_cents, outcome.average_price_cents, tuple(stack)
    )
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


handlers.records(FlexBidDecided, FlexResultPublished)
