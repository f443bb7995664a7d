"""The calendar: each auction, its stage and what it buys."""

from datetime import date

from gatebook.domain.quantities import Cents, Instant, Kw, Ppm
from gatebook.domain.star.amendments import RegionalPriceSet, StarAuctionAmended
from gatebook.domain.star.products import Need, Reserve, Segment, Tariff
from gatebook.domain.star.results import StarAuctionEnded
from gatebook.domain.star.schedule import StarAuctionOpened, StarCalendarRolled
from gatebook.domain.star.state import AuctionTerms, StarStage
from gatebook.domain.star.timetable import StarAuctionCancelled, StarStageReached
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PUBLIC, View, columns

projection = Projection()


class StarAuction(Row):
    """`reason` is that of the last change to its terms, or of its cancellation."""

    auction: str
    period: str
    segment: Segment
    round: int
    first_day: date
    last_day: date
    gate_at: Instant
    time_zone: str
    price_cap_cents: Cents
    stage: StarStage = StarStage.OPEN
    regional_price_cents: Cents | None = None
    regional_kw: Kw | None = None
    ended_at: Instant | None = None
    reason: str = ""


class StarDemand(Row):
    auction: str
    first_day: date
    product: Need
    tariff: Tariff
    volume_kw: Kw


class Weight(Row):
    auction: str
    product: Reserve
    up_ppm: Ppm
    down_ppm: Ppm


AUCTIONS = projection.keeps(History("star_auctions", StarAuction, key=["auction"]))
DEMAND = projection.keeps(History("star_demand", StarDemand, key=["auction"]))
WEIGHTS = projection.keeps(History("star_fcr_weights", Weight, key=["auction"]))
projection.ignores(StarCalendarRolled)


def _revised(store: Store, auction: str) -> StarAuction:
    return store.revise(store.one(StarAuction, auction))


@projection.on(StarAuctionOpened)
def opened(store: Store, event: StarAuctionOpened) -> None:
    terms, rules = event.terms, event.rules
    what = (terms.auction, terms.period, terms.segment, 1 if terms.is_first_round else 2)
    when = (terms.first_day, terms.last_day, terms.gate_at, rules.time_zone)
    store.add(StarAuction(*what, *when, rules.price_cap_cents))
    _set_demand(store, terms)


@projection.on(StarAuctionAmended)
def amended(store: Store, event: StarAuctionAmended) -> None:
    terms, row = event.terms, _revised(store, event.terms.auction)
    row.first_day, row.last_day, row.gate_at = terms.first_day, terms.last_day, terms.gate_at
    row.reason = event.reason
    _set_demand(store, terms)


def _set_demand(store: Store, terms: AuctionTerms) -> None:
    name = terms.auction
    store.clear(StarDemand, name)
    store.clear(Weight, name)
    for each in terms.demand:
        store.add(StarDemand(name, terms.first_day, each.product, each.tariff, each.volume_kw))
    for weight in terms.fcr_weights if terms.segment is Segment.FCR_R2 else ():
        store.add(Weight(name, weight.product, weight.up_ppm, weight.down_ppm))


@projection.on(RegionalPriceSet)
def regional_price_set(store: Store, event: RegionalPriceSet) -> None:
    _revised(store, event.auction).regional_price_cents = event.price_cents


@projection.on(StarStageReached)
def stage_reached(store: Store, event: StarStageReached) -> None:
    _revised(store, event.auction).stage = event.stage


@projection.on(StarAuctionEnded)
def ended(store: Store, event: StarAuctionEnded) -> None:
    row = _revised(store, event.auction)
    row.stage, row.ended_at, row.regional_kw = StarStage.ENDED, store.at, event.regional_kw


@projection.on(StarAuctionCancelled)
def cancelled(store: Store, event: StarAuctionCancelled) -> None:
    row = _revised(store, event.auction)
    row.stage, row.ended_at, row.reason = StarStage.CANCELLED, store.at, event.reason


projection.shows(
    View(
        "star_auctions",
        "Each auction, with its delivery period, its gate and its stage.",
        PUBLIC,
        AUCTIONS,
        columns(AUCTIONS),
        order_by=[AUCTIONS.c.gate_at],
    ),
    View(
        "star_demand",
        "The least that each auction must buy.",
        PUBLIC,
        DEMAND,
        columns(DEMAND),
        order_by=[DEMAND.c.first_day],
    ),
    View(
        "star_fcr_weights",
        "How much a MW of each FCR type counts towards an auction's need.",
        PUBLIC,
        WEIGHTS,
        columns(WEIGHTS),
    ),
)
