"""The operator's halts and limits on trading."""

from datetime import date

from gatebook.domain.dassa import state
from gatebook.domain.dassa.halts import TradingHalted, TradingResumed
from gatebook.domain.dassa.trading_limits import TradingLimitsSet
from gatebook.domain.quantities import Instant, Kw
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import (
    PUBLIC,
    View,
    columns,
)

projection = Projection()


class Halt(Row):
    """What it leaves empty stands for all."""

    day: date | None
    period: int | None
    service: str
    reason: str
    halted_at: Instant
    resumed_at: Instant | None = None


class TradingLimit(Row):
    day: date
    period: int
    service: str
    min_order_kw: Kw | None
    max_order_kw: Kw | None
    max_buyers: int | None
    max_density_kw: Kw | None


HALTS = projection.keeps(History("dassa_halts", Halt, key=["service"]))
LIMITS = projection.keeps(
    History("dassa_trading_limits", TradingLimit, key=["day", "period", "service"])
)


@projection.on(TradingHalted)
def halted(store: Store, event: TradingHalted) -> None:
    scope = event.scope
    if halt := _in_force(store, scope):
        store.revise(halt).reason = event.reason
    else:
        store.add(Halt(scope.day, scope.period, scope.service, event.reason, store.at))


@projection.on(TradingResumed)
def resumed(store: Store, event: TradingResumed) -> None:
    halt = _in_force(store, event.scope)
    assert halt, "No such halt is in force."
    store.revise(halt).resumed_at = store.at


def _in_force(store: Store, scope: state.Halt) -> Halt | None:
    # The day and the period may be NULL, which SQL never finds equal, so they are not in the key.
    for halt in store.all(Halt, scope.service):
        if (halt.day, halt.period, halt.resumed_at) == (scope.day, scope.period, None):
            return halt
    return None


@projection.on(TradingLimitsSet)
def limits_set(store: Store, event: TradingLimitsSet) -> None:
    limits = event.limits
    for period in event.periods:
        store.put(
            TradingLimit(
                event.day,
                period,
                event.service,
                limits.min_order_kw,
                limits.max_order_kw,
                limits.max_buyers,
                limits.max_density_kw,
            )
        )


projection.shows(
    View(
        "halts",
        "Halts of trading. One that has not been resumed is in force.",
        PUBLIC,
        HALTS,
        columns(HALTS),
    ),
    View(
        "trading_limits",
        "The operator's limits on order size, buyers and density.",
        PUBLIC,
        LIMITS,
        columns(LIMITS),
        order_by=[LIMITS.c[name] for name in LIMITS.key],
    ),
)
