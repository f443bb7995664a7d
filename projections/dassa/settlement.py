"""What settlement found: each order's outcome, and final assignment."""

from dataclasses import replace
from datetime import date

from gatebook.domain.dassa.messages import MARKET
from gatebook.domain.dassa.settlement.obligations import Kind
from gatebook.domain.dassa.settlement.reports import FinalAssignmentCleared
from gatebook.domain.dassa.settlement.runs import (
    MonthClosed,
    MonthClosingDelayed,
    MonthSettling,
    SettlementScheduled,
)
from gatebook.domain.quantities import Cents, Instant, Kw
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.runs import schedule
from gatebook.projections.shared.statement_lines import LINES, stands
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, PUBLIC, View, column, columns, entry_column

projection = Projection()


class Assignment(Row):
    """A requirement's deficit, with its quality's price and all that its service was assigned."""

    at: Instant
    run: str
    day: date
    period: int
    service: str
    zone: str
    quality: str
    deficit_kw: Kw
    unmet_kw: Kw
    service_kw: Kw
    price_cents: Cents | None


class Month(Row):
    first_day: date
    closes_at: Instant
    closed: bool = False


ASSIGNMENTS = projection.keeps(
    History("dassa_final_assignments", Assignment, key=["day"], indexed=["day"])
)
MONTHS = projection.keeps(History("dassa_months", Month, key=["first_day"]))


@projection.on(SettlementScheduled)
def scheduled(store: Store, event: SettlementScheduled) -> None:
    schedule(store, MARKET, event.kind, event.first_day, event.last_day, event.at)


@projection.on(FinalAssignmentCleared)
def assigned(store: Store, event: FinalAssignmentCleared) -> None:
    store.clear(Assignment, event.day)
    for result in event.results:
        prices = {price.quality: price.price_cents for price in result.prices}
        deficits = {("", quality): (0, 0) for quality in prices}
        deficits |= {(d.zone, d.quality): (d.volume_kw, d.unmet_kw) for d in result.deficits}
        slot = (store.at, event.run, event.day, result.period, result.service)
        for (zone, quality), short in deficits.items():
            price_cents = prices.get(quality)
            store.add(Assignment(*slot, zone, quality, *short, result.volume_kw, price_cents))


@projection.on(MonthSettling)
def month_settling(store: Store, event: MonthSettling) -> None:
    store.put(Month(event.first_day, event.closes_at))


@projection.on(MonthClosingDelayed)
def month_closing_delayed(store: Store, event: MonthClosingDelayed) -> None:
    store.revise(store.one(Month, event.first_day)).closes_at = event.closes_at


@projection.on(MonthClosed)
def month_closed(store: Store, event: MonthClosed) -> None:
    store.revise(store.one(Month, event.first_day)).closed = True


_OUTCOMES = [kind.value for kind in (Kind.CONFIRMED, Kind.LAPSED, Kind.UNRESOLVED)]

projection.shows(
    View(
        "outcomes",
        "Each unit's confirmed, lapsed or unresolved volume and why, as last settled.",
        PRIVATE,
        LINES,
        [
            *columns(LINES, "day", "period", "service", "quality", "unit", "organisation"),
            replace(column(LINES, "kind"), name="outcome"),
            *columns(LINES, "reason", "volume_kw", "run", "line"),
        ],
        where=[LINES.c.kind.in_(_OUTCOMES), LINES.c.reverses == "", stands(LINES, MARKET)],
        order_by=[LINES.c.day],
    ),
    View(
        "final_assignments",
        "Each deficit, with the volume and the price that final assignment found for it.",
        PUBLIC,
        ASSIGNMENTS,
        [entry_column(ASSIGNMENTS), *columns(ASSIGNMENTS)],
        order_by=[ASSIGNMENTS.c.day],
    ),
    View(
        "months",
        "Settled months, and until when their data can be corrected.",
        PUBLIC,
        MONTHS,
        columns(MONTHS),
        order_by=[MONTHS.c.first_day],
    ),
)
