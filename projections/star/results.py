"""The selection, which overseers see first, and then the awards and the anonymous results."""

from datetime import date

from gatebook.domain.quantities import Cents, Instant, Kw, Millicents, Ppm
from gatebook.domain.solving import SolveStatus
from gatebook.domain.star.products import DeliveryType, Demand, Need, Reserve, Tariff
from gatebook.domain.star.results import ReserveAwarded, StarAuctionEnded
from gatebook.domain.star.selection import OffersSelected
from gatebook.domain.star.state import StarStage
from gatebook.domain.star.tender import REGIONAL
from gatebook.domain.star.timetable import StarAuctionCancelled, StarStageReached
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.star.auctions import StarAuction
from gatebook.projections.star.lines import mw_text
from gatebook.projections.star.offers import offers_of
from gatebook.projections.store import Store
from gatebook.projections.views import OVERSIGHT, PRIVATE, PUBLIC, View, columns, entry_column

projection = Projection()


class StarSelection(Row):
    auction: str
    selected_at: Instant
    cost_millicents: Millicents
    regional_kw: Kw
    shortfalls: str
    solver: str
    status: SolveStatus
    gap_ppm: Ppm


class SelectedPart(Row):
    auction: str
    organisation: str
    offer: int
    product: Reserve
    tariff: Tariff
    offered_kw: Kw
    volume_kw: Kw
    price_cents: Cents


class StarAward(Row):
    award: str
    auction: str
    organisation: str
    offer: int
    product: Reserve
    tariff: Tariff
    delivery_type: DeliveryType
    country: str
    first_day: date
    last_day: date
    volume_kw: Kw
    price_cents: Cents


class StarResult(Row):
    auction: str
    period: str
    first_day: date
    product: Reserve
    tariff: Tariff
    volume_kw: Kw
    price_cents: Cents


class StarShortfall(Row):
    auction: str
    product: Need
    tariff: Tariff
    volume_kw: Kw


SELECTIONS = projection.keeps(History("star_selections", StarSelection, key=["auction"]))
SELECTED = projection.keeps(History("star_selected_offers", SelectedPart, key=["auction"]))
AWARDS = projection.keeps(
    History("star_awards", StarAward, indexed=["organisation", "auction", "award"])
)
RESULTS = projection.keeps(History("star_results", StarResult, indexed=["auction"]))
SHORTFALLS = projection.keeps(History("star_shortfalls", StarShortfall))


def demand_text(demand: tuple[Demand, ...]) -> str:
    return ", ".join(f"{mw_text(e.volume_kw)} of {e.product} ({e.tariff})" for e in demand)


@projection.on(OffersSelected)
def selected(store: Store, event: OffersSelected) -> None:
    name, selection, report, regional_kw = event.auction, event.selection, event.report, 0
    store.revise(store.one(StarAuction, name)).stage = StarStage.SELECTED
    store.clear(SelectedPart, name)
    for each in selection.retained:
        if each.supplier == REGIONAL:
            regional_kw += sum(each.volumes_kw)
            continue
        line = offers_of(store, name, each.supplier)[each.offer].line
        for part, volume_kw in zip(line.parts, each.volumes_kw, strict=True):
            what = (name, each.supplier, each.offer, part.product, line.tariff)
            store.add(SelectedPart(*what, part.volume_kw, volume_kw, part.price_cents))
    outcome = (selection.cost_millicents, regional_kw, demand_text(selection.shortfalls))
    store.put(StarSelection(name, store.at, *outcome, report.solver, report.status, report.gap_ppm))


def discarded(store: Store, event: StarStageReached | StarAuctionCancelled) -> None:
    store.clear(StarSelection, event.auction)
    store.clear(SelectedPart, event.auction)


projection.on(StarStageReached)(discarded)
projection.on(StarAuctionCancelled)(discarded)


@projection.on(ReserveAwarded)
def awarded(store: Store, event: ReserveAwarded) -> None:
    award, supplier = event.award, event.organisation
    what = (award.offer, award.product, award.tariff, award.delivery_type, award.country)
    days, terms = (award.first_day, award.last_day), (award.volume_kw, award.price_cents)
    store.add(StarAward(award.id, award.auction, supplier, *what, *days, *terms))


@projection.on(StarAuctionEnded)
def ended(store: Store, event: StarAuctionEnded) -> None:
    auction = store.one(StarAuction, event.auction)
    which = (auction.auction, auction.period, auction.first_day)
    for each in event.averages:
        store.add(StarResult(*which, each.product, each.tariff, each.volume_kw, each.price_cents))
    for left in event.shortfalls:
        store.add(StarShortfall(event.auction, left.product, left.tariff, left.volume_kw))


projection.shows(
    View(
        "star_selections",
        "Each auction's selection: its cost, what it leaves short, and how the solver ended.",
        OVERSIGHT,
        SELECTIONS,
        columns(SELECTIONS),
    ),
    View(
        "star_selected_offers",
        "Each product of each offer in a selection.",
        OVERSIGHT,
        SELECTED,
        columns(SELECTED),
    ),
    View(
        "star_awards",
        "Each product of a retained offer, which is paid as bid.",
        PRIVATE,
        AWARDS,
        [entry_column(AWARDS), *columns(AWARDS)],
    ),
    View(
        "star_results",
        "The volume retained and its average price, by product and tariff period.",
        PUBLIC,
        RESULTS,
        columns(RESULTS),
        order_by=[RESULTS.c.first_day],
    ),
    View(
        "star_shortfalls",
        "The demand that an auction left unmet.",
        PUBLIC,
        SHORTFALLS,
        columns(SHORTFALLS),
    ),
)
