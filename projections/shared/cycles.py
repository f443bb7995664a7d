"""Billing cycles, and the runs that their calendar calls for."""

from datetime import date

from gatebook.domain.quantities import Instant
from gatebook.domain.shared.cycles import (
    CycleClosed,
    CycleClosingDelayed,
    CycleOpened,
    CycleSettling,
    ResettlementScheduled,
)
from gatebook.domain.statements import RunKind
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.runs import schedule
from gatebook.projections.store import Store
from gatebook.projections.views import PUBLIC, View, columns

projection = Projection()


class BillingCycle(Row):
    """`runs` names its final run, and then its resettlements."""

    market: str
    scope: str
    first_day: date
    last_day: date
    ends_at: Instant
    settles_at: Instant
    closes_at: Instant
    runs: str = ""
    closed: bool = False


CYCLES = projection.keeps(
    History("billing_cycles", BillingCycle, key=["market", "scope", "first_day"])
)


@projection.on(CycleOpened)
def opened(store: Store, event: CycleOpened) -> None:
    cycle = event.cycle
    row = BillingCycle(*cycle.key, cycle.last_day, cycle.ends_at, cycle.settles_at, cycle.closes_at)
    store.put(row)
    _schedule(store, row, cycle.settles_at)


@projection.on(ResettlementScheduled)
def resettlement_scheduled(store: Store, event: ResettlementScheduled) -> None:
    _schedule(store, _cycle(store, event), event.at)


@projection.on(CycleSettling)
def settling(store: Store, event: CycleSettling) -> None:
    cycle = store.revise(_cycle(store, event))
    cycle.runs = f"{cycle.runs} {event.run}".lstrip()


@projection.on(CycleClosingDelayed)
def closing_delayed(store: Store, event: CycleClosingDelayed) -> None:
    store.revise(_cycle(store, event)).closes_at = event.closes_at


@projection.on(CycleClosed)
def closed(store: Store, event: CycleClosed) -> None:
    store.revise(_cycle(store, event)).closed = True


def _cycle(
    store: Store, event: ResettlementScheduled | CycleSettling | CycleClosingDelayed | CycleClosed
) -> BillingCycle:
    return store.one(BillingCycle, event.market, event.scope, event.first_day)


def _schedule(store: Store, cycle: BillingCycle, at: int) -> None:
    """A final run that had to wait for an indicative one is still the final run."""
    kind = RunKind.RESETTLEMENT if cycle.runs else RunKind.FINAL
    schedule(store, cycle.market, kind, cycle.first_day, cycle.last_day, at, cycle.scope)


projection.shows(
    View(
        "billing_cycles",
        "The days that a market bills together, their runs, and when corrections close.",
        PUBLIC,
        CYCLES,
        columns(CYCLES),
        order_by=[CYCLES.c.first_day],
    )
)
