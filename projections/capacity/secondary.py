"""Secondary trade: products, their auctions and sealed orders, and the interim arrangement."""

from datetime import date
from enum import StrEnum, auto

from gatebook.domain.book import Side
from gatebook.domain.capacity.secondary import clearing, interim, orders, products
from gatebook.domain.capacity.secondary.terms import LegitimateReason
from gatebook.domain.quantities import Cents, Instant, Kw, Ppm
from gatebook.projections.capacity import secondary_notices
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, PUBLIC, SEALED, Access, View, columns

projection = Projection(secondary_notices.projection)


class ProductStatus(StrEnum):
    PROPOSED = auto()
    APPROVED = auto()
    REFUSED = auto()


class Product(Row):
    """A change waits beside the approved type that it would replace."""

    product: str
    status: ProductStatus
    days: int
    hours: str
    working_days_only: bool
    price_cap_cents: Cents


class SecondaryStatus(StrEnum):
    SCHEDULED = auto()
    CLEARED = auto()
    CANCELLED = auto()


class SecondaryAuction(Row):
    auction: str
    product: str
    first_day: date
    last_day: date
    opens_at: Instant
    gate_at: Instant
    price_cap_cents: Cents
    load_following_ppm: Ppm
    rate_ppm: Ppm
    status: SecondaryStatus = SecondaryStatus.SCHEDULED
    price_cents: Cents | None = None
    volume_kw: Kw | None = None
    reason: str = ""


class DeliverySpan(Row):
    auction: str
    starts_at: Instant
    ends_at: Instant


class OrderStep(Row):
    auction: str
    unit: str
    organisation: str
    side: Side
    step: int
    price_cents: Cents
    up_to_kw: Kw
    reason: LegitimateReason | None
    above_derated: bool


class DayAboveDerated(Row):
    unit: str
    organisation: str
    day: date
    trade: str


class Permit(Row):
    unit: str
    organisation: str
    first_day: date
    last_day: date
    reason: str


class InterimNotice(Row):
    unit: str
    organisation: str
    from_day: date
    volume_kw: Kw


class Outage(Row):
    unit: str
    organisation: str
    starts_at: Instant
    ends_at: Instant


def _keep(name: str, row: type[Row], key: str, access: Access, summary: str) -> None:
    history = projection.keeps(History(f"capacity_{name}", row, key=key.split()))
    projection.shows(View(f"capacity_{name}", summary, access, history, columns(history)))


_keep("products", Product, "product", PUBLIC, "Product types for secondary trade.")
_keep(
    "secondary_auctions",
    SecondaryAuction,
    "auction",
    PUBLIC,
    "The calendar of secondary auctions, with their terms and results.",
)
_keep("secondary_spans", DeliverySpan, "", PUBLIC, "The times that each secondary auction is for.")
_keep("secondary_orders", OrderStep, "auction unit", SEALED, "The steps of each secondary order.")
_keep(
    "days_above_derated",
    DayAboveDerated,
    "unit day",
    PRIVATE,
    "The days on which a unit has traded above its de-rated capacity.",
)
_keep("permits", Permit, "unit", PRIVATE, "The days for which the regulator lets a unit buy.")
_keep(
    "interim_notices",
    InterimNotice,
    "unit from_day",
    PRIVATE,
    "What each unit sheds during planned outages, from a month on.",
)
_keep("outages", Outage, "unit starts_at", PRIVATE, "Planned outages.")


@projection.on(products.ProductProposed)
def proposed(store: Store, event: products.ProductProposed) -> None:
    kind = event.product
    for row in store.all(Product, kind.name):
        if row.status is not ProductStatus.APPROVED:
            store.remove(row)
    hours = f"{kind.starts:%H:%M} to {kind.ends:%H:%M}" if kind.starts else "All"
    terms = (kind.days, hours, kind.working_days_only, kind.price_cap_cents)
    store.add(Product(kind.name, ProductStatus.PROPOSED, *terms))


@projection.on(products.ProductDecided)
def decided(store: Store, event: products.ProductDecided) -> None:
    status = ProductStatus.APPROVED if event.approved else ProductStatus.REFUSED
    for row in store.all(Product, event.product.name):
        if row.status is ProductStatus.PROPOSED:
            store.revise(row).status = status
        elif event.approved:
            store.remove(row)


@projection.on(products.SecondaryAuctionScheduled)
def scheduled(store: Store, event: products.SecondaryAuctionScheduled) -> None:
    terms = event.terms
    times = (terms.first_day, terms.last_day, terms.opens_at, terms.gate_at)
    figures = (terms.price_cap_cents, terms.load_following_ppm, terms.rate_ppm)
    store.add(SecondaryAuction(event.auction, terms.product, *times, *figures))
    for span in terms.spans:
        store.add(DeliverySpan(event.auction, span.starts_at, span.ends_at))


@projection.on(products.SecondaryAuctionCancelled)
def cancelled(store: Store, event: products.SecondaryAuctionCancelled) -> None:
    row = store.revise(store.one(SecondaryAuction, event.auction))
    row.status, row.reason = SecondaryStatus.CANCELLED, event.reason


@projection.on(clearing.SecondaryAuctionCleared)
def cleared(store: Store, event: clearing.SecondaryAuctionCleared) -> None:
    row = store.revise(store.one(SecondaryAuction, event.auction))
    row.status = SecondaryStatus.CLEARED
    row.price_cents, row.volume_kw = event.price_cents, event.volume_kw


@projection.on(orders.SecondaryOrderAccepted)
def ordered(store: Store, event: orders.SecondaryOrderAccepted) -> None:
    store.clear(OrderStep, event.auction, event.unit)
    order, owner = event.order, event.organisation
    for number, step in enumerate(order.steps, 1):
        terms = (step.price_cents, step.up_to_kw, order.reason, order.above_derated)
        store.add(OrderStep(event.auction, event.unit, owner, order.side, number, *terms))


@projection.on(orders.SecondaryOrderWithdrawn)
def withdrawn(store: Store, event: orders.SecondaryOrderWithdrawn) -> None:
    store.clear(OrderStep, event.auction, event.unit)


@projection.on(clearing.SecondarySaleMade)
def sold(store: Store, event: clearing.SecondarySaleMade) -> None:
    for day in event.days_above_derated:
        if not store.all(DayAboveDerated, event.unit, day):
            store.add(DayAboveDerated(event.unit, event.organisation, day, event.trade))


@projection.on(orders.SecondaryTradePermitted)
def permitted(store: Store, event: orders.SecondaryTradePermitted) -> None:
    store.put(Permit(event.unit, event.organisation, event.first_day, event.last_day, event.reason))


@projection.on(interim.InterimTradeNotified)
def notified(store: Store, event: interim.InterimTradeNotified) -> None:
    store.put(InterimNotice(event.unit, event.organisation, event.from_day, event.volume_kw))


@projection.on(interim.OutagePlanned)
def outage_planned(store: Store, event: interim.OutagePlanned) -> None:
    store.put(Outage(event.unit, event.organisation, event.span.starts_at, event.span.ends_at))


@projection.on(interim.OutageCancelled)
def outage_cancelled(store: Store, event: interim.OutageCancelled) -> None:
    store.clear(Outage, event.unit, event.span.starts_at)
