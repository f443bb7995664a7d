"""Results, with names for the buyer and without for others, and the contracts that follow."""

from enum import StrEnum, auto

from gatebook.domain.flex.messages import MARKET
from gatebook.domain.flex.results import FlexAuctionCleared, FlexBidDecided, FlexResultPublished
from gatebook.domain.flex.state import FlexStage
from gatebook.domain.flex.terms import ContractProduct, Direction
from gatebook.domain.quantities import MW, Cents, Instant, Kw
from gatebook.projections.flex.auctions import FlexAuction
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Reach, Topic
from gatebook.projections.shared.phrases import amount_text
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, PUBLIC, SEALED, View, columns
from gatebook.projections.wording import wording_of

projection = Projection()

RESULT = Topic("flex_result", "/flex/results", Reach.MAIL)


class Verdict(StrEnum):
    ACCEPTED = auto()
    PARTLY_ACCEPTED = auto()
    REJECTED = auto()

    @classmethod
    def of(cls, volume_kw: int, accepted_kw: int) -> "Verdict":
        if not accepted_kw:
            return cls.REJECTED
        return cls.ACCEPTED if accepted_kw == volume_kw else cls.PARTLY_ACCEPTED


class FlexResult(Row):
    auction: str
    buyer: str
    area: str
    direction: Direction
    product: ContractProduct
    cleared_at: Instant
    requested_kw: Kw
    volume_kw: Kw
    price_cents: Cents | None
    average_price_cents: Cents | None
    bids: int
    accepted_bids: int


class StackStep(Row):
    auction: str
    volume_kw: Kw
    price_cents: Cents
    accepted_kw: Kw


class DecidedBid(Row):
    auction: str
    provider: str
    buyer: str
    volume_kw: Kw
    price_cents: Cents
    status: Verdict
    accepted_kw: Kw
    paid_price_cents: Cents | None


class FlexContract(Row):
    auction: str
    provider: str
    buyer: str
    volume_kw: Kw
    price_cents: Cents


RESULTS = projection.keeps(History("flex_results", FlexResult))
STACK = projection.keeps(History("flex_bid_stack", StackStep, indexed=["auction"]))
OUTCOMES = projection.keeps(History("flex_bid_outcomes", DecidedBid, indexed=["auction"]))
CONTRACTS = projection.keeps(History("flex_contracts", FlexContract, indexed=["auction"]))


def _price(auction: FlexAuction, cents: int) -> str:
    return amount_text(cents, wording_of(MARKET).price_unit(auction.offering))


def _page_of(auction: str) -> str:
    return f"/flex/result?auction={auction}"


@projection.on(FlexAuctionCleared)
def cleared(store: Store, event: FlexAuctionCleared) -> None:
    auction, outcome = store.revise(store.one(FlexAuction, event.auction)), event.outcome
    auction.stage = FlexStage.AWARDED if outcome.volume_kw else FlexStage.NOT_CLEARED
    body = "Too little was bid, so nothing is contracted."
    if outcome.average_price_cents is not None:
        body = (
            f"{MW.text(outcome.volume_kw)} MW is contracted,"
            f" at a weighted average price of {_price(auction, outcome.average_price_cents)}."
        )
    subject = f"Flexibility auction {event.auction} is {auction.stage.replace('_', ' ')}"
    RESULT.tell(
        store, auction.buyer, subject, f"{auction.outline}\n{body}", _page_of(event.auction)
    )


@projection.on(FlexBidDecided)
def decided(store: Store, event: FlexBidDecided) -> None:
    auction, bid = store.one(FlexAuction, event.auction), event.outcome.bid
    accepted_kw, paid_cents = event.outcome.accepted_kw, event.outcome.paid_cents
    parties = (event.auction, bid.provider, auction.buyer)
    verdict, body = Verdict.of(bid.volume_kw, accepted_kw), auction.outline
    store.add(
        DecidedBid(*parties, bid.volume_kw, bid.price_cents, verdict, accepted_kw, paid_cents)
    )
    if paid_cents is not None:
        store.add(FlexContract(*parties, accepted_kw, paid_cents))
        body += (
            f"\nYour contract is for {MW.text(accepted_kw)} MW at {_price(auction, paid_cents)}."
        )
    subject = f"Your bid in flexibility auction {event.auction} is {verdict.replace('_', ' ')}"
    RESULT.tell(store, bid.provider, subject, body, _page_of(event.auction))


@projection.on(FlexResultPublished)
def published(store: Store, event: FlexResultPublished) -> None:
    auction = store.one(FlexAuction, event.auction)
    result = FlexResult(
        auction=event.auction,
        buyer=auction.buyer,
        area=auction.area,
        direction=auction.direction,
        product=auction.product,
        cleared_at=store.at,
        requested_kw=auction.volume_kw,
        volume_kw=event.volume_kw,
        price_cents=event.price_cents,
        average_price_cents=event.average_price_cents,
        bids=len(event.stack),
        accepted_bids=sum(each.accepted_kw > 0 for each in event.stack),
    )
    store.add(result)
    for each in event.stack:
        store.add(StackStep(event.auction, each.volume_kw, each.price_cents, each.accepted_kw))


projection.shows(
    View(
        "flex_results",
        "Each auction's volume, marginal price and weighted average price.",
        PUBLIC,
        RESULTS,
        columns(RESULTS),
    ),
    View(
        "flex_bid_stack",
        "An auction's bids in merit order, with no names.",
        PUBLIC,
        STACK,
        columns(STACK),
    ),
    View(
        "flex_bid_outcomes",
        "What became of each bid, for its provider and the auction's buyer.",
        SEALED,
        OUTCOMES,
        columns(OUTCOMES),
        owners=("provider", "buyer"),
    ),
    View(
        "flex_contracts",
        "The volume that a provider has won in an auction, and the price that it is paid.",
        PRIVATE,
        CONTRACTS,
        columns(CONTRACTS),
        owners=("provider", "buyer"),
    ),
)
