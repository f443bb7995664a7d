"""The sheets of data for settlement. Each row becomes the command that would enter it alone."""

from gatebook.adapters.files.columns import (
    DATE,
    FACTOR,
    INSTANT,
    NAME,
    POWER,
    PRICE,
    WHOLE_NUMBER,
    YES_NO,
    Column,
    Layout,
    choice,
)
from gatebook.adapters.sheets.periods import PeriodSheet, periods_of
from gatebook.domain.dassa.delivery.declarations import (
    Availability,
    DeclareAvailability,
    Notification,
    NotifyOutput,
)
from gatebook.domain.dassa.delivery.frequency_events import RecordFrequencyEvent, Response
from gatebook.domain.dassa.delivery.grid import Conditions, RecordConditions
from gatebook.domain.dassa.delivery.scalars import Scalar, SetScalar

_UNIT, _SERVICE = Column("unit", NAME), Column("service", NAME)
_DAY, _LAST_DAY = Column("day", DATE, optional=True), Column("last_day", DATE, optional=True)
_PERIOD = Column("period", WHOLE_NUMBER, blank=True)
_LAST_PERIOD = Column("last_period", WHOLE_NUMBER, optional=True)
_FIGURES = ("imbalance_price", "constrained_on_price", "snsp")


NOTIFICATIONS = PeriodSheet(
    Layout("notifications", (_UNIT, _PERIOD, Column("output_mw", POWER), _LAST_PERIOD, _DAY)),
    ("unit",),
    lambda r: NotifyOutput(r["unit"], r["day"], (Notification(r["output_mw"], *periods_of(r)),)),
)
AVAILABILITY = PeriodSheet(
    Layout("availability", (_UNIT, _SERVICE, _PERIOD, Column("mw", POWER), _LAST_PERIOD, _DAY)),
    ("unit", "service"),
    lambda r: DeclareAvailability(
        r["unit"], r["day"], (Availability(r["service"], r["mw"], *periods_of(r)),)
    ),
)
RESPONSES = PeriodSheet(
    Layout(
        "responses",
        (
            Column("starts_at", INSTANT),
            Column("ends_at", INSTANT),
            _UNIT,
            _SERVICE,
            Column("expected_mw", POWER),
            Column("delivered_mw", POWER),
            Column("depleted", YES_NO, optional=True, default=False),
        ),
    ),
    ("starts_at", "unit", "service"),
    lambda r: RecordFrequencyEvent(
        r["starts_at"],
        r["ends_at"],
        (Response(r["unit"], r["service"], r["expected_mw"], r["delivered_mw"], r["depleted"]),),
    ),
)
SCALARS = PeriodSheet(
    Layout(
        "scalars",
        (
            _UNIT,
            Column("scalar", choice(Scalar)),
            Column("value", FACTOR),
            _DAY,
            _LAST_DAY,
            Column("service", NAME, optional=True, default=""),
            Column("period", WHOLE_NUMBER, optional=True),
            _LAST_PERIOD,
        ),
    ),
    ("unit", "scalar", "service"),
    lambda r: SetScalar(
        r["unit"], r["scalar"], r["value"], r["day"], r["last_day"], r["service"], *periods_of(r)
    ),
)
CONDITIONS = PeriodSheet(
    Layout(
        "conditions",
        (
            _PERIOD,
            Column("imbalance_price", PRICE, optional=True),
            Column("constrained_on_price", PRICE, optional=True),
            Column("snsp", FACTOR, optional=True),
            _LAST_PERIOD,
            _DAY,
        ),
    ),
    (),
    lambda r: RecordConditions(r["day"], (Conditions(*periods_of(r), *(r[n] for n in _FIGURES)),)),
    one_of=_FIGURES,
)
