"""A worker selects the offers, and later works out the price indicators. Both are checked here."""

from collections.abc import Iterator

from gatebook.domain.calendar import days_from
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Audience, Events, Role
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import ONE
from gatebook.domain.solving import NOT_AWAITED, SolverReport
from gatebook.domain.star.messages import StarCommand, StarEvent, StarJob
from gatebook.domain.star.offers import OfferStatus
from gatebook.domain.star.outcomes import appraise
from gatebook.domain.star.products import Tariff, spelt_out
from gatebook.domain.star.schedule import enter_stage
from gatebook.domain.star.state import Auction, Star, StarStage
from gatebook.domain.star.tender import (
    REGIONAL,
    PriceIndicator,
    Retention,
    Selection,
    Tender,
    in_order,
    regional_bid,
)

handlers = Handlers[Star]()

INDICATORS_A_JOB = 20
"""Few enough that a worker soon comes free for another auction."""


def tender_of(auction: Auction) -> Tender:
    terms, rules = auction.terms, auction.rules
    taking_part = (OfferStatus.ACCEPTED, OfferStatus.RETAINED)
    offers = {
        supplier: [each.line for each in standing.values() if each.status in taking_part]
        for supplier, standing in auction.offers.items()
    }
    if (price_cents := auction.regional_price_cents) is not None:
        offers[REGIONAL] = regional_bid(terms.demand, rules.regional_share_ppm, price_cents)
    days = days_from(terms.first_day, terms.last_day)
    peak, off_peak = (rules.minutes(tariff, days) for tariff in Tariff.BASE.parts)
    minutes = {Tariff.PEAK: peak, Tariff.OFF_PEAK: off_peak}
    demand = tuple(each for each in spelt_out(terms.demand) if minutes[each.tariff])
    return Tender(terms.segment, in_order(offers), demand, terms.fcr_weights, peak, off_peak)


class SelectOffers(StarJob, frozen=True):
    auction: Label
    attempt: int


class IndicatePrices(StarJob, frozen=True):
    auction: Label
    supplier: Slug
    offers: tuple[int, ...]


def waiting_selections(star: Star) -> Iterator[SelectOffers]:
    for name, auction in star.auctions.items():
        if auction.stage is StarStage.SELECTING:
            yield SelectOffers(name, auction.attempt)


def waiting_indicators(star: Star) -> Iterator[IndicatePrices]:
    for name, auction in star.auctions.items():
        for supplier, numbers in auction.unindicated.items():
            yield IndicatePrices(name, supplier, tuple(numbers[:INDICATORS_A_JOB]))


def awaiting(star: Star, job: SelectOffers | IndicatePrices) -> Auction:
    if job not in (*waiting_selections(star), *waiting_indicators(star)):
        raise NOT_AWAITED(what=f"that part of auction {job.auction}")
    return star.auctions[job.auction]


class RecordSelection(StarCommand, frozen=True):
    """A worker's selection."""

    roles = (Role.WORKER,)
    auction: Label
    attempt: int
    retained: tuple[Retention, ...]
    report: SolverReport


class OffersSelected(StarEvent, frozen=True):
    """The selection, which only overseers see until the auction ends."""

    audience = Audience.NOBODY
    auction: Label
    selection: Selection
    report: SolverReport


@handlers.decides(RecordSelection)
def record_selection(star: Star, command: RecordSelection, sender: User) -> Events:
    auction = awaiting(star, SelectOffers(command.auction, command.attempt))
    selection = appraise(tender_of(auction), command.retained)
    yield OffersSelected(command.auction, selection, command.report)


@handlers.applies(OffersSelected)
def offers_selected(star: Star, event: OffersSelected) -> None:
    auction = star.auctions[event.auction]
    auction.selection = event.selection
    enter_stage(star, auction, StarStage.SELECTED)


class RecordIndicators(StarCommand, frozen=True):
    """A worker's price indicators for some of one supplier's losing offers."""

    roles = (Role.WORKER,)
    auction: Label
    supplier: Slug
    indicators: tuple[PriceIndicator, ...]


class PricesIndicated(StarEvent, frozen=True):
    """How much cheaper some losing offers would have had to be."""

    auction: Label
    organisation: Slug
    indicators: tuple[PriceIndicator, ...]


@handlers.decides(RecordIndicators)
def record_indicators(star: Star, command: RecordIndicators, sender: User) -> Events:
    given, supplier = command.indicators, command.supplier
    awaiting(star, IndicatePrices(command.auction, supplier, tuple(each.offer for each in given)))
    if not all(each.supplier == supplier and 0 <= (each.cut_ppm or 0) <= ONE for each in given):
        raise NOT_AWAITED(what="an indicator outside 0 to 100%, or for another supplier")
    yield PricesIndicated(command.auction, supplier, given)


@handlers.applies(PricesIndicated)
def prices_indicated(star: Star, event: PricesIndicated) -> None:
    auction = star.auctions[event.auction]
    del auction.unindicated[event.organisation][: len(event.indicators)]
    drop_finished(auction)


def drop_finished(auction: Auction) -> None:
    """Once every indicator is out, only the log needs the offers."""
    auction.unindicated = {name: left for name, left in auction.unindicated.items() if left}
    if not auction.unindicated:
        auction.offers, auction.selection = {}, None
