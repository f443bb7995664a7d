"""Each auction's timetable, stage and information pack."""

from msgspec import structs

from gatebook.domain.capacity.auction.announcements import (
    CapacityAuctionAnnounced,
    CapacityStageReached,
    InformationPackRevised,
)
from gatebook.domain.capacity.auction.clearing import CapacityAuctionCleared, CapacityAuctionClosed
from gatebook.domain.capacity.auction.publication import CapacityResultsPublished
from gatebook.domain.capacity.auction.terms import CapacityStage, Horizon, InformationPack
from gatebook.domain.capacity.auction.timetable import (
    CapacityAuctionAnnulled,
    CapacityAuctionReopened,
)
from gatebook.domain.capacity.rules import Design
from gatebook.domain.quantities import Cents, Instant, Kw, Ppm
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PUBLIC, View, columns

projection = Projection()


class Auction(Row):
    auction: str
    horizon: Horizon
    year: int
    stage: CapacityStage
    applications_close_at: Instant
    provisional_at: Instant
    submission_at: Instant
    final_at: Instant
    offers_open_at: Instant
    gate_at: Instant
    results_at: Instant
    security_at: Instant
    rate_ppm: Ppm
    design: Design
    clearance_ratio_ppm: Ppm
    auction_price_cap_cents: Cents
    existing_price_cap_cents: Cents
    most_steps: int
    reason: str = ""


class DemandCorner(Row):
    auction: str
    volume_kw: Kw
    price_cents: Cents


class AreaConstraint(Row):
    auction: str
    area: str
    within: str
    volume_kw: Kw = 0
    unmet_kw: Kw | None = None


AUCTIONS = projection.keeps(History("capacity_auctions", Auction, key=["auction"]))
DEMAND = projection.keeps(History("capacity_demand_curves", DemandCorner, key=["auction"]))
CONSTRAINTS = projection.keeps(History("capacity_constraints", AreaConstraint, key=["auction"]))


def _move(store: Store, name: str, stage: CapacityStage) -> Auction:
    auction = store.revise(store.one(Auction, name))
    auction.stage = stage
    return auction


@projection.on(CapacityAuctionAnnounced)
def announced(store: Store, event: CapacityAuctionAnnounced) -> None:
    rules = event.rules
    auction = Auction(
        event.auction,
        event.horizon,
        event.year,
        CapacityStage.APPLYING,
        **structs.asdict(event.qualifying),
        **structs.asdict(event.times),
        rate_ppm=event.pack.rate_ppm,
        design=rules.design,
        clearance_ratio_ppm=rules.clearance_ratio_ppm,
        auction_price_cap_cents=rules.auction_price_cap_cents,
        existing_price_cap_cents=rules.existing_price_cap_cents,
        most_steps=rules.most_steps,
    )
    store.add(auction)
    for area in rules.areas:
        store.add(AreaConstraint(event.auction, area.name, area.within))
    _show_pack(store, event.auction, event.pack)


@projection.on(InformationPackRevised)
def pack_revised(store: Store, event: InformationPackRevised) -> None:
    store.revise(store.one(Auction, event.auction)).rate_ppm = event.pack.rate_ppm
    _show_pack(store, event.auction, event.pack)


def _show_pack(store: Store, auction: str, pack: InformationPack) -> None:
    store.clear(DemandCorner, auction)
    for corner in pack.demand:
        store.add(DemandCorner(auction, corner.volume_kw, corner.price_cents))
    minima = {each.area: each.volume_kw for each in pack.minima}
    for constraint in store.all(AreaConstraint, auction):
        store.revise(constraint).volume_kw = minima.get(constraint.area, 0)


@projection.on(CapacityStageReached)
def stage_reached(store: Store, event: CapacityStageReached) -> None:
    _move(store, event.auction, event.stage)


@projection.on(CapacityAuctionClosed)
def closed(store: Store, event: CapacityAuctionClosed) -> None:
    _move(store, event.auction, CapacityStage.CLEARING)


@projection.on(CapacityAuctionCleared)
def cleared(store: Store, event: CapacityAuctionCleared) -> None:
    _move(store, event.auction, CapacityStage.PROVISIONAL)


@projection.on(CapacityResultsPublished)
def published(store: Store, event: CapacityResultsPublished) -> None:
    _move(store, event.auction, CapacityStage.PUBLISHED)
    unmet = {each.area: each.volume_kw for each in event.unmet}
    for constraint in store.all(AreaConstraint, event.auction):
        store.revise(constraint).unmet_kw = unmet.get(constraint.area, 0)


@projection.on(CapacityAuctionAnnulled)
def annulled(store: Store, event: CapacityAuctionAnnulled) -> None:
    _move(store, event.auction, CapacityStage.ANNULLED).reason = event.reason


@projection.on(CapacityAuctionReopened)
def reopened(store: Store, event: CapacityAuctionReopened) -> None:
    auction, times = _move(store, event.auction, CapacityStage.QUALIFIED), event.times
    auction.offers_open_at, auction.gate_at = times.offers_open_at, times.gate_at
    auction.results_at, auction.security_at = times.results_at, times.security_at
    auction.reason = ""


projection.shows(
    View(
        "capacity_auctions",
        "Each primary auction's stage, timetable, exchange rate and caps, and why it was annulled.",
        PUBLIC,
        AUCTIONS,
        columns(AUCTIONS),
    ),
    View(
        "capacity_demand_curves",
        "The corners of each auction's demand curve, in euro.",
        PUBLIC,
        DEMAND,
        columns(DEMAND),
    ),
    View(
        "capacity_constraints",
        "The least that must clear in each area and, once published, how much of it did not.",
        PUBLIC,
        CONSTRAINTS,
        columns(CONSTRAINTS),
    ),
)
