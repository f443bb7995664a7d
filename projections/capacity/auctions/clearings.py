"""Results before publication: the whole for overseers, and its own part for each participant."""

from collections.abc import Iterable

from gatebook.domain.capacity.auction.clearing import (
    CapacityAuctionCleared,
    CapacitySeedDrawn,
    ProvisionalResult,
)
from gatebook.domain.capacity.auction.outcomes import UnmetConstraint
from gatebook.domain.capacity.auction.timetable import CapacityAuctionAnnulled
from gatebook.domain.quantities import MW, Cents, Instant, Kw, Ppm
from gatebook.domain.solving import SolveStatus
from gatebook.projections.capacity.auctions.offers import limits_by_unit
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import OVERSIGHT, SEALED, View, columns

projection = Projection()
projection.ignores(CapacitySeedDrawn)


class Clearing(Row):
    auction: str
    price_cents: Cents
    scheduled_kw: Kw
    volume_kw: Kw
    welfare_cents: Cents
    unmet: str
    solver: str
    status: SolveStatus
    gap_ppm: Ppm
    cleared_at: Instant


class StackedStep(Row):
    auction: str
    organisation: str
    unit: str
    step: int
    area: str
    offer_price_cents: Cents
    offered_kw: Kw
    flexible: bool
    new: bool
    years: int
    volume_kw: Kw = 0
    price_cents: Cents | None = None
    constrained_on: bool = False


class Provisional(Row):
    auction: str
    organisation: str
    price_cents: Cents
    volume_kw: Kw
    unmet: str


CLEARINGS = projection.keeps(History("capacity_clearings", Clearing, key=["auction"]))
STACK = projection.keeps(History("capacity_stack", StackedStep, key=["auction"]))
PROVISIONAL = projection.keeps(
    History("capacity_provisional_results", Provisional, key=["auction"])
)


def unmet_text(unmet: Iterable[UnmetConstraint]) -> str:
    return ", ".join(f"{each.area} by {MW.text(each.volume_kw)} MW" for each in unmet)


@projection.on(CapacityAuctionCleared)
def cleared(store: Store, event: CapacityAuctionCleared) -> None:
    outcome, report = event.outcome, event.report
    clearing = Clearing(
        event.auction,
        outcome.price_cents,
        outcome.scheduled_kw,
        sum(each.volume_kw for each in outcome.cleared),
        outcome.welfare_cents,
        unmet_text(outcome.unmet),
        report.solver,
        report.status,
        report.gap_ppm,
        store.at,
    )
    store.put(clearing)
    awards = {(each.unit, each.step): each for each in outcome.cleared}
    units = limits_by_unit(store, event.auction)
    store.clear(StackedStep, event.auction)
    for step in sorted(event.steps, key=lambda each: each.price_cents):
        whose = (event.auction, units[step.unit].organisation, step.unit, step.step, step.area)
        terms = (step.price_cents, step.volume_kw, step.flexible, step.new, step.years)
        row = StackedStep(*whose, *terms)
        if award := awards.get((step.unit, step.step)):
            row.volume_kw, row.price_cents = award.volume_kw, award.price_cents
            row.constrained_on = award.price_cents > outcome.price_cents
        store.add(row)


@projection.on(ProvisionalResult)
def told(store: Store, event: ProvisionalResult) -> None:
    volume_kw, unmet = sum(each.volume_kw for each in event.cleared), unmet_text(event.unmet)
    store.all(Provisional, event.auction)
    store.add(Provisional(event.auction, event.organisation, event.price_cents, volume_kw, unmet))


@projection.on(CapacityAuctionAnnulled)
def annulled(store: Store, event: CapacityAuctionAnnulled) -> None:
    for kind in (Clearing, StackedStep, Provisional):
        store.clear(kind, event.auction)


projection.shows(
    View(
        "capacity_clearings",
        "Each auction's whole result from when it is provisional, with its solver, status and gap.",
        OVERSIGHT,
        CLEARINGS,
        columns(CLEARINGS),
    ),
    View(
        "capacity_stack",
        "Each step in euro, cheapest first, with what it cleared and is paid.",
        SEALED,
        STACK,
        columns(STACK),
    ),
    View(
        "capacity_provisional_results",
        "What each participant was told before approval: the price, its volume and unmet areas.",
        SEALED,
        PROVISIONAL,
        columns(PROVISIONAL),
    ),
)
