"""Each supplier's offer lines, which stay sealed."""

from datetime import date

from msgspec import json

from gatebook.domain.quantities import Instant, Kw, Ppm
from gatebook.domain.star.amendments import StarAuctionAmended
from gatebook.domain.star.offers import OfferLine, OfferStatus, exclude_each_other
from gatebook.domain.star.results import ReserveAwarded
from gatebook.domain.star.selection import PricesIndicated
from gatebook.domain.star.submissions import OffersSaved, OfferStatusSet
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.star.auctions import StarAuction
from gatebook.projections.star.lines import ALL, FlatLine, flat, numbers_text, slot_of
from gatebook.projections.store import Store
from gatebook.projections.views import SEALED, View, columns

projection = Projection()


class StarOffer(FlatLine):
    """`not_with` is mirrored and has its mandatory entries. `saved` is the whole line, as JSON."""

    auction: str
    first_day: date
    organisation: str
    offer: int
    saved: str
    received_at: Instant
    not_with: str = ""
    status: OfferStatus = OfferStatus.RECEIVED
    reason: str = ""
    fcr_retained_kw: Kw | None = None
    r2_up_retained_kw: Kw | None = None
    r2_down_retained_kw: Kw | None = None
    r3_standard_retained_kw: Kw | None = None
    r3_flex_retained_kw: Kw | None = None
    indicator_ppm: Ppm | None = None
    indicator_proven: bool | None = None

    @property
    def line(self) -> OfferLine:
        return json.decode(self.saved, type=OfferLine)


class Bidder(Row):
    auction: str
    organisation: str
    offers: int
    saved_at: Instant


OFFERS = projection.keeps(
    History(
        "star_offers",
        StarOffer,
        key=["auction", "organisation"],
        indexed=["organisation", "first_day", "auction"],
    )
)
BIDDERS = projection.keeps(History("star_bidders", Bidder, key=["auction"]))


def offers_of(store: Store, auction: str, supplier: str) -> dict[int, StarOffer]:
    return {each.offer: each for each in store.all(StarOffer, auction, supplier)}


@projection.on(OffersSaved)
def saved(store: Store, event: OffersSaved) -> None:
    auction, supplier = event.auction, event.organisation
    before, first_day = (
        offers_of(store, auction, supplier),
        store.one(StarAuction, auction).first_day,
    )
    for number in (*event.deleted, *(each.number for each in event.offers)):
        if number in before:
            store.remove(before[number])
    for line in event.offers:
        offer = StarOffer(
            auction=auction,
            first_day=first_day,
            organisation=supplier,
            offer=line.number,
            saved=json.encode(line).decode(),
            received_at=store.at,
            **flat(line),
        )
        store.add(offer)
    rows = store.all(StarOffer, auction, supplier)
    _complete_exclusions(store, rows)
    for bidder in store.all(Bidder, auction):
        if bidder.organisation == supplier:
            store.remove(bidder)
    store.add(Bidder(auction, supplier, len(rows), store.at))


def _complete_exclusions(store: Store, rows: list[StarOffer]) -> None:
    lines = [row.line for row in rows]
    for row, line in zip(rows, lines, strict=True):
        apart = (e.number for e in lines if e is not line and exclude_each_other(line, e))
        if (text := ALL if line.not_with_all else numbers_text(apart)) != row.not_with:
            store.revise(row).not_with = text


@projection.on(StarAuctionAmended)
def amended(store: Store, event: StarAuctionAmended) -> None:
    terms = event.terms
    for bidder in store.all(Bidder, terms.auction):
        for row in store.all(StarOffer, terms.auction, bidder.organisation):
            if row.first_day != terms.first_day:
                store.revise(row).first_day = terms.first_day


@projection.on(OfferStatusSet)
def status_set(store: Store, event: OfferStatusSet) -> None:
    own = offers_of(store, event.auction, event.organisation)
    for row in (store.revise(own[number]) for number in event.offers):
        row.status, row.reason = event.status, event.reason or ""


@projection.on(ReserveAwarded)
def awarded(store: Store, event: ReserveAwarded) -> None:
    award = event.award
    row = store.revise(offers_of(store, award.auction, event.organisation)[award.offer])
    setattr(row, f"{slot_of(award.product)}_retained_kw", award.volume_kw)


@projection.on(PricesIndicated)
def indicated(store: Store, event: PricesIndicated) -> None:
    own = offers_of(store, event.auction, event.organisation)
    for each in event.indicators:
        row = store.revise(own[each.offer])
        row.indicator_ppm, row.indicator_proven = each.cut_ppm, each.proven


_FIRST = ("auction", "first_day", "organisation", "offer")

projection.shows(
    View(
        "star_offers",
        "Each offer line, with its exclusions, its status, what was retained and its indicator.",
        SEALED,
        OFFERS,
        columns(OFFERS, *_FIRST) + [e for e in columns(OFFERS) if e.name not in (*_FIRST, "saved")],
        order_by=[OFFERS.c[name] for name in ("first_day", "auction", "organisation", "offer")],
    ),
    View(
        "star_bidders",
        "Each supplier that has saved offers in an auction, and how many it has.",
        SEALED,
        BIDDERS,
        columns(BIDDERS),
        order_by=[BIDDERS.c.auction, BIDDERS.c.organisation],
    ),
)
