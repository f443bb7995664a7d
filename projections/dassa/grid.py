"""Line limits and system conditions, as they stand after corrections."""

from datetime import date

from gatebook.domain.dassa.delivery.grid import ConditionsRecorded, LineLimitSet
from gatebook.domain.quantities import Cents, Instant, Kw, Ppm
from gatebook.projections.dassa.spans import Span, overlay, span
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, PUBLIC, View, columns, entry_column

projection = Projection()

_FIGURES = ("imbalance_price_cents", "constrained_on_price_cents", "snsp_ppm")


class LineLimit(Span):
    unit: str
    organisation: str
    zone: str
    service: str
    max_kw: Kw | None


class Conditions(Row):
    set_at: Instant
    day: date
    period: int
    imbalance_price_cents: Cents | None = None
    constrained_on_price_cents: Cents | None = None
    snsp_ppm: Ppm | None = None


LIMITS = projection.keeps(History("dassa_line_limits", LineLimit, key=["day", "unit", "zone"]))
CONDITIONS = projection.keeps(
    History("dassa_conditions", Conditions, key=["day", "period"], indexed=["day"])
)


@projection.on(LineLimitSet)
def limit_set(store: Store, event: LineLimitSet) -> None:
    periods, service = span(store, event.day, event.first_period, event.last_period), event.service
    new = LineLimit(*periods, event.unit, event.organisation, event.zone, service, event.max_kw)
    earlier = store.all(LineLimit, event.day, event.unit, event.zone)
    overlay(store, new, (each for each in earlier if service in ("", each.service)))


@projection.on(ConditionsRecorded)
def conditions_recorded(store: Store, event: ConditionsRecorded) -> None:
    for row in event.conditions:
        *_, first, last = span(store, event.day, row.first_period, row.last_period)
        for period in range(first, last + 1):
            new = Conditions(store.at, event.day, period)
            for source in (*store.all(Conditions, event.day, period), row):
                for name in _FIGURES:
                    if (value := getattr(source, name)) is not None:
                        setattr(new, name, value)
            store.put(new)


projection.shows(
    View(
        "line_limits",
        "Line limits for final assignment. Everyone sees a zone's.",
        PRIVATE,
        LIMITS,
        columns(LIMITS),
        open_rows=[LIMITS.c.unit == ""],
        order_by=[LIMITS.c[name] for name in (*LIMITS.key, "first_period")],
    ),
    View(
        "conditions",
        "The balancing prices and the SNSP that compensation can be linked to.",
        PUBLIC,
        CONDITIONS,
        [entry_column(CONDITIONS), *columns(CONDITIONS)],
        order_by=[CONDITIONS.c.day, CONDITIONS.c.period],
    ),
)
