"""Auctions with their terms, and the sites that qualify for each."""

from datetime import date, time
from typing import Any

from msgspec import structs
from sqlalchemy import BigInteger, func, or_

from gatebook.domain.flex.auctions import FlexAuctionCancelled, FlexAuctionCreated, SitesQualify
from gatebook.domain.flex.billing import FlexAuctionClosed
from gatebook.domain.flex.places import reach_of
from gatebook.domain.flex.state import FlexStage
from gatebook.domain.flex.terms import (
    WEEK,
    ContractProduct,
    Direction,
    FlexPricing,
    FlexTerms,
    Offering,
    Penalty,
    SettlementPeriod,
    SettlementType,
    Weekday,
)
from gatebook.domain.messages import PUBLIC as EVERYONE
from gatebook.domain.quantities import MW, ONE, Cents, Instant, Kw, Ppm
from gatebook.projections import kinds
from gatebook.projections.flex.sites import CAPACITY, SITES
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Reach, Topic
from gatebook.projections.shared.phrases import day_text
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, PUBLIC, Column, View, column, columns, total

projection = Projection()

NEWS = Topic("flex_auction", "/flex/auctions", Reach.CONSOLE)
INVITATION = Topic("flex_auction", "/flex/auctions", Reach.MAIL)

NATIONAL = "Nationwide"


class FlexAuction(Row):
    """Its station is as it was when the auction was created. A national one has none."""

    auction: str
    buyer: str
    station: str
    area: str
    stage: FlexStage
    direction: Direction
    offering: Offering
    product: ContractProduct
    pricing: FlexPricing
    volume_kw: Kw
    gate_at: Instant
    first_day: date
    last_day: date
    weekdays: str
    window_starts: str
    window_ends: str
    time_zone: str
    notice_hours: int
    minimum_kw: Kw
    floor_cents: Cents
    cap_cents: Cents | None
    utilisation_price_cents: Cents
    penalty: Penalty
    minimum_reduction_ppm: Ppm
    settlement_type: SettlementType
    settlement_period: SettlementPeriod
    guaranteed_dispatches: int
    latitude_ppm: Ppm | None = None
    longitude_ppm: Ppm | None = None
    radius_metres: int | None = None
    reason: str = ""
    closed: bool = False
    cosine_ppm: Ppm = 0
    reach_ppm: Ppm = 0

    @property
    def timing(self) -> FlexTerms:
        """Enough of its terms to give its days and their windows."""
        return FlexTerms(
            self.direction,
            self.volume_kw,
            self.product,
            self.first_day,
            self.last_day,
            time.fromisoformat(self.window_starts),
            time.fromisoformat(self.window_ends),
            self.gate_at,
            weekdays=tuple(map(Weekday, self.weekdays.split(", "))),
        )

    @property
    def outline(self) -> str:
        days = " to ".join(map(day_text, dict.fromkeys((self.first_day, self.last_day))))
        return (
            f"{self.area}: {MW.text(self.volume_kw)} MW of {self.direction.replace('_', ' ')},"
            f" from {self.window_starts} to {self.window_ends}, {days}."
        )


AUCTIONS = projection.keeps(
    History("flex_auctions", FlexAuction, key=["auction"], indexed=["auction"])
)


def page_of(auction: str) -> str:
    return f"/flex/auction?auction={auction}"


@projection.on(FlexAuctionCreated)
def created(store: Store, event: FlexAuctionCreated) -> None:
    terms, station = event.terms, event.station
    fields: dict[str, Any] = structs.asdict(terms)
    fields["weekdays"] = ", ".join(day for day in WEEK if day in terms.weekdays)
    for end in ("window_starts", "window_ends"):
        fields[end] = f"{fields[end]:%H:%M}"
    row = FlexAuction(
        **fields,
        auction=event.auction,
        buyer=event.held_by,
        area=station.name if station else NATIONAL,
        stage=FlexStage.OPEN,
        pricing=event.pricing,
        time_zone=event.rules.time_zone,
    )
    if station:
        row.latitude_ppm, row.longitude_ppm = station.latitude_ppm, station.longitude_ppm
        row.radius_metres = station.radius_metres
        row.cosine_ppm, row.reach_ppm = reach_of(station)
    store.add(row)
    subject = f"Flexibility auction {row.auction} is open"
    NEWS.tell(store, EVERYONE, subject, row.outline, page_of(row.auction))


@projection.on(SitesQualify)
def qualified(store: Store, event: SitesQualify) -> None:
    subject = f"You can bid in flexibility auction {event.auction}"
    body = (
        f"{store.one(FlexAuction, event.auction).outline}\n"
        f"Your sites that qualify: {event.sites:,}, with {MW.text(event.capacity_kw)} MW."
    )
    INVITATION.tell(store, event.organisation, subject, body, page_of(event.auction))


@projection.on(FlexAuctionCancelled)
def cancelled(store: Store, event: FlexAuctionCancelled) -> None:
    row = store.revise(store.one(FlexAuction, event.auction))
    row.stage, row.reason = FlexStage.CANCELLED, event.reason
    subject = f"Flexibility auction {row.auction} is cancelled"
    NEWS.tell(store, EVERYONE, subject, f"Reason: {event.reason}", page_of(row.auction))


@projection.on(FlexAuctionClosed)
def closed(store: Store, event: FlexAuctionClosed) -> None:
    store.revise(store.one(FlexAuction, event.auction)).closed = True


# This is `places.qualifier` in SQL, so that no row is kept for each site in each auction.
_site, _auction = SITES.c, AUCTIONS.c
_east = func.abs(_site.longitude_ppm - _auction.longitude_ppm, type_=BigInteger)
_across, _up = _east * _auction.cosine_ppm // ONE, _site.latitude_ppm - _auction.latitude_ppm
IN_AREA = [
    AUCTIONS.true_then,
    _site.consent,
    or_(_site.last_day.is_(None), _site.last_day >= _auction.first_day),
    or_(
        _auction.station == "",
        _across * _across + _up * _up <= _auction.reach_ppm * _auction.reach_ppm,
    ),
]
_QUALIFIES = [*IN_AREA, _site.from_day <= _auction.first_day]

projection.shows(
    View(
        "flex_auctions",
        "Flexibility auctions, with their stage and all their terms.",
        PUBLIC,
        AUCTIONS,
        [each for each in columns(AUCTIONS) if each.name not in ("cosine", "reach")],
    ),
    View(
        "flex_qualifying_sites",
        "The sites that qualify for an auction, as they are held on its first day.",
        PRIVATE,
        SITES,
        [
            column(AUCTIONS, "auction"),
            *columns(SITES, "site", "organisation", "kind", "name", "region"),
            Column("capacity_mw", kinds.MW, CAPACITY),
        ],
        where=_QUALIFIES,
        order_by=AUCTIONS.oldest_first,
    ),
    View(
        "flex_qualifying_capacity",
        "The number and capacity of each provider's sites that qualify for an auction.",
        PRIVATE,
        SITES,
        [
            column(AUCTIONS, "auction"),
            column(SITES, "organisation"),
            Column("sites", kinds.INTEGER, func.count()),
            Column("capacity_mw", kinds.MW, total(CAPACITY)),
        ],
        where=_QUALIFIES,
        group_by=[_auction.auction, _site.organisation],
    ),
)
