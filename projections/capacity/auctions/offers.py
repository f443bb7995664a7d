"""Sealed offers, and the limits within which each unit makes them."""

from gatebook.domain.capacity.auction.announcements import InformationPackRevised
from gatebook.domain.capacity.auction.offers import CapacityOfferAccepted, CapacityOfferWithdrawn
from gatebook.domain.capacity.auction.stack import volumes
from gatebook.domain.capacity.auction.timetable import CapacityAuctionAnnulled
from gatebook.domain.capacity.currencies import from_euro
from gatebook.domain.capacity.qualification.results import CapacityUnitQualified
from gatebook.domain.parties import Currency
from gatebook.domain.quantities import ONE, Cents, Kw
from gatebook.projections.capacity.auctions.timetable import Auction
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.units import Zone
from gatebook.projections.store import Store
from gatebook.projections.views import SEALED, View, columns

projection = Projection()


class OfferLimits(Row):
    auction: str
    organisation: str
    unit: str
    area: str
    currency: Currency
    must_offer_kw: Kw
    existing_kw: Kw
    new_kw: Kw
    most_years: int
    offered_kw: Kw = 0


class OfferCap(Row):
    """Existing and new volume are each counted from zero."""

    auction: str
    organisation: str
    unit: str
    new: bool
    up_to_kw: Kw
    euro_price_cents: Cents
    currency: Currency
    price_cents: Cents = 0


class OfferedStep(Row):
    auction: str
    organisation: str
    unit: str
    step: int
    price_cents: Cents
    currency: Currency
    up_to_kw: Kw
    volume_kw: Kw
    flexible: bool
    new: bool
    years: int
    generated: bool


LIMITS = projection.keeps(History("capacity_offer_limits", OfferLimits, key=["auction"]))
CAPS = projection.keeps(History("capacity_offer_caps", OfferCap, key=["auction"]))
OFFERS = projection.keeps(History("capacity_offers", OfferedStep, key=["auction", "unit"]))


def limits_by_unit(store: Store, auction: str) -> dict[str, OfferLimits]:
    return {each.unit: each for each in store.all(OfferLimits, auction)}


@projection.on(CapacityUnitQualified)
def qualified(store: Store, event: CapacityUnitQualified) -> None:
    if not event.final:
        return
    result, auction = event.result, store.one(Auction, event.auction)
    whose = (event.auction, event.organisation, result.unit)
    currency = store.one(Zone, result.zone).currency
    least_kw = min(result.firm_offer_kw, result.net_existing_kw)
    limits = (least_kw, result.net_existing_kw, result.net_new_kw, result.most_years)
    store.all(OfferLimits, event.auction)
    store.add(OfferLimits(*whose, result.area, currency, *limits))
    caps = [OfferCap(*whose, False, cap.up_to_kw, cap.price_cents, currency) for cap in result.caps]
    if new_kw := result.net_new_kw:
        caps.append(OfferCap(*whose, True, new_kw, auction.auction_price_cap_cents, currency))
    store.all(OfferCap, event.auction)
    for each in caps:
        _convert(each, auction.rate_ppm)
        store.add(each)


@projection.on(InformationPackRevised)
def pack_revised(store: Store, event: InformationPackRevised) -> None:
    for cap in store.all(OfferCap, event.auction):
        _convert(store.revise(cap), event.pack.rate_ppm)


def _convert(cap: OfferCap, pounds_per_euro_ppm: int) -> None:
    rate_ppm = pounds_per_euro_ppm if cap.currency is Currency.GBP else ONE
    cap.price_cents = from_euro(cap.euro_price_cents, rate_ppm)


@projection.on(CapacityOfferAccepted)
def accepted(store: Store, event: CapacityOfferAccepted) -> None:
    limits = limits_by_unit(store, event.auction)[event.unit]
    _drop_offer(store, limits)
    limits.offered_kw = event.steps[-1].up_to_kw
    for number, (step, volume_kw) in enumerate(volumes(event.steps), 1):
        row = OfferedStep(
            event.auction,
            event.organisation,
            event.unit,
            number,
            step.price_cents,
            limits.currency,
            step.up_to_kw,
            volume_kw,
            step.flexible,
            step.new,
            step.years,
            event.generated,
        )
        store.add(row)


@projection.on(CapacityOfferWithdrawn)
def withdrawn(store: Store, event: CapacityOfferWithdrawn) -> None:
    _drop_offer(store, limits_by_unit(store, event.auction)[event.unit])


@projection.on(CapacityAuctionAnnulled)
def annulled(store: Store, event: CapacityAuctionAnnulled) -> None:
    for limits in store.all(OfferLimits, event.auction):
        _drop_offer(store, limits)


def _drop_offer(store: Store, limits: OfferLimits) -> None:
    store.clear(OfferedStep, limits.auction, limits.unit)
    store.revise(limits).offered_kw = 0


projection.shows(
    View(
        "capacity_offer_limits",
        "What each finally qualified unit must offer, may offer and has offered.",
        SEALED,
        LIMITS,
        columns(LIMITS),
    ),
    View(
        "capacity_offer_caps",
        "Each unit's price caps for existing and new capacity, in euro and its own currency.",
        SEALED,
        CAPS,
        columns(CAPS),
    ),
    View(
        "capacity_offers",
        "Each step of each sealed offer, in its unit's own currency.",
        SEALED,
        OFFERS,
        columns(OFFERS),
        order_by=[OFFERS.c.auction, OFFERS.c.unit],
    ),
)
