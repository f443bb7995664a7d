"""Sealed bids. Until the gate, not even the buyer sees them."""

from enum import StrEnum, auto

from gatebook.domain.flex.auctions import FlexAuctionCancelled
from gatebook.domain.flex.bids import FlexBidAccepted, FlexBidWithdrawn
from gatebook.domain.flex.results import FlexAuctionCleared
from gatebook.domain.quantities import Cents, Instant, Kw
from gatebook.projections.flex.auctions import page_of
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Reach, Topic
from gatebook.projections.store import Store
from gatebook.projections.views import SEALED, View, columns

projection = Projection()

BID = Topic("flex_bid", "/flex/bids", Reach.MAIL)


class BidStatus(StrEnum):
    ACTIVE = auto()
    WITHDRAWN = auto()
    CANCELLED = auto()
    DECIDED = auto()


class SealedBid(Row):
    auction: str
    organisation: str
    volume_kw: Kw
    price_cents: Cents
    submitted_at: Instant
    status: BidStatus = BidStatus.ACTIVE
    reason: str = ""


BIDS = projection.keeps(
    History("flex_bids", SealedBid, key=["auction"], indexed=["organisation", "auction"])
)


@projection.on(FlexBidAccepted)
def accepted(store: Store, event: FlexBidAccepted) -> None:
    for bid in store.all(SealedBid, event.auction):
        if bid.organisation == event.organisation:
            store.remove(bid)
    store.add(
        SealedBid(event.auction, event.organisation, event.volume_kw, event.price_cents, store.at)
    )


@projection.on(FlexBidWithdrawn)
def withdrawn(store: Store, event: FlexBidWithdrawn) -> None:
    for bid in _active(store, event.auction):
        if bid.organisation == event.organisation:
            _end(store, bid, BidStatus.WITHDRAWN, event.reason)


@projection.on(FlexAuctionCancelled)
def cancelled(store: Store, event: FlexAuctionCancelled) -> None:
    for bid in _active(store, event.auction):
        _end(store, bid, BidStatus.CANCELLED, event.reason)


@projection.on(FlexAuctionCleared)
def decided(store: Store, event: FlexAuctionCleared) -> None:
    for bid in _active(store, event.auction):
        store.revise(bid).status = BidStatus.DECIDED


def _active(store: Store, auction: str) -> list[SealedBid]:
    return [bid for bid in store.all(SealedBid, auction) if bid.status is BidStatus.ACTIVE]


def _end(store: Store, bid: SealedBid, status: BidStatus, reason: str) -> None:
    store.revise(bid)
    bid.status, bid.reason = status, reason
    subject = f"Your bid in flexibility auction {bid.auction} is {status}"
    BID.tell(store, bid.organisation, subject, f"Reason: {reason}", page_of(bid.auction))


projection.shows(
    View("flex_bids", "Each provider's latest bid in an auction.", SEALED, BIDS, columns(BIDS))
)
