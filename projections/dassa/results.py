"""How each lot was solved, and what was published of it."""

from datetime import date

from gatebook.domain.dassa.auction import LotCleared
from gatebook.domain.dassa.publication import Awarded, ResultPublished, ScarcityDeclared
from gatebook.domain.quantities import Cents, Instant, Kw, Millicents, Ppm
from gatebook.domain.solving import SolveStatus
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import (
    OVERSIGHT,
    PUBLIC,
    View,
    columns,
)

projection = Projection()


class Result(Row):
    """With no zone, it is about the whole system. The service's volume includes bundles."""

    day: date
    period: int
    service: str
    zone: str
    quality: str
    volume_kw: Kw
    price_cents: Cents | None
    service_kw: Kw
    scarce: bool


class Shortfall(Row):
    day: date
    period: int
    service: str
    zone: str
    quality: str
    required_kw: Kw
    volume_kw: Kw


class Scarcity(Row):
    day: date
    period: int
    service: str
    reason: str


class Clearing(Row):
    day: date
    period: int
    lot: str
    cost_millicents: Millicents
    solver: str
    status: SolveStatus
    gap_ppm: Ppm
    cleared_at: Instant


RESULTS = projection.keeps(
    History("dassa_results", Result, key=["day", "period", "service", "zone", "quality"])
)
SHORTFALLS = projection.keeps(History("dassa_shortfalls", Shortfall))
SCARCITIES = projection.keeps(
    History("dassa_scarcities", Scarcity, key=["day", "period", "service"])
)
CLEARINGS = projection.keeps(History("dassa_clearings", Clearing))


@projection.on(ResultPublished)
def published(store: Store, event: ResultPublished) -> None:
    slot = (event.day, event.period, event.service)
    for price in event.prices:
        store.add(
            Result(
                *slot,
                price.zone,
                price.quality,
                0,
                price.price_cents,
                event.volume_kw,
                event.scarce,
            )
        )
    if not event.prices:
        store.add(Result(*slot, "", "", 0, None, event.volume_kw, event.scarce))
    for short in event.shortfalls:
        store.add(Shortfall(*slot, short.zone, short.quality, short.required_kw, short.volume_kw))


@projection.on(Awarded)
def awarded(store: Store, event: Awarded) -> None:
    for zone in ("", event.zone):
        result = store.one(Result, event.day, event.period, event.service, zone, event.quality)
        store.revise(result).volume_kw += event.volume_kw


@projection.on(ScarcityDeclared)
def scarcity_declared(store: Store, event: ScarcityDeclared) -> None:
    for period in event.periods:
        store.put(Scarcity(event.day, period, event.service, event.reason))


@projection.on(LotCleared)
def lot_cleared(store: Store, event: LotCleared) -> None:
    report, cost = event.report, event.outcome.cost_millicents
    store.add(
        Clearing(
            event.day,
            event.period,
            event.lot,
            cost,
            report.solver,
            report.status,
            report.gap_ppm,
            store.at,
        )
    )


projection.shows(
    View(
        "results",
        "Published volumes and clearing prices. A row with no zone is the whole system's.",
        PUBLIC,
        RESULTS,
        columns(RESULTS),
    ),
    View(
        "shortfalls",
        "The published part of each requirement that the bids could not meet.",
        PUBLIC,
        SHORTFALLS,
        columns(SHORTFALLS),
    ),
    View(
        "scarcities",
        "Where the operator has declared that a shortfall is priced at the cap.",
        PUBLIC,
        SCARCITIES,
        columns(SCARCITIES),
    ),
    # A cost as bid would give away the bids of a lot that has few winners.
    View(
        "clearings",
        "Each lot's cost as bid, with its solver, status and gap.",
        OVERSIGHT,
        CLEARINGS,
        columns(CLEARINGS),
        order_by=[CLEARINGS.c.day, CLEARINGS.c.period, CLEARINGS.c.lot],
    ),
)
