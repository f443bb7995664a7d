"""The sheets of data for settlement. Each row becomes the command that would enter it alone."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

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
from gatebook.adapters.files.sheets import Row, Sheet, whole_sheet
from gatebook.adapters.files.sources import ReadingOptions, Source
from gatebook.domain.calendar import days_from
from gatebook.domain.dassa.delivery.declarations import (
    Availability,
    DeclareAvailability,
    Notification,
    NotifyOutput,
)
from gatebook.domain.dassa.delivery.frequency_events import RecordFrequencyEvent, Response
from gatebook.domain.dassa.delivery.grid import Conditions, RecordConditions
from gatebook.domain.dassa.delivery.scalars import Scalar, SetScalar
from gatebook.domain.messages import Command
from gatebook.domain.refusals import RefusedError
from gatebook.domain.shared.exchange_rates import SetExchangeRate

MOST_PERIODS = 300
"""Of five minutes each, on the day that the clocks go back."""

_UNIT, _SERVICE = Column("unit", NAME), Column("service", NAME)
_DAY, _LAST_DAY = Column("day", DATE, optional=True), Column("last_day", DATE, optional=True)
_PERIOD = Column("period", WHOLE_NUMBER, blank=True)
_LAST_PERIOD = Column("last_period", WHOLE_NUMBER, optional=True)
_FIGURES = ("imbalance_price", "constrained_on_price", "snsp")


class SheetCommand(NamedTuple):
    command: Command
    file: str
    row: int


@dataclass(frozen=True)
class DeliverySheet:
    layout: Layout
    key: tuple[str, ...]
    """Rows that agree in these may not cover the same day and period."""
    command: Callable[[Row], Command]

    def read(self, source: Source, options: ReadingOptions, day: date | None) -> list[SheetCommand]:
        """`day` is that of rows that name none."""
        covered: defaultdict[object, dict[int, int]] = defaultdict(dict)
        with whole_sheet(source, self.layout, options) as sheet:
            rows = [row for row in sheet.rows if _complete(sheet, row, day)]
            for row in rows:
                try:
                    self._check_once(sheet, row, covered)
                except RefusedError as error:
                    sheet.refuse(row.number, "last_day", error)
        # A later entry replaces an earlier one, so a row for all services must go first.
        rows.sort(key=lambda row: bool(row.values.get("service")))
        return [SheetCommand(self.command(row), sheet.file, row.number) for row in rows]

    def _check_once(self, sheet: Sheet, row: Row, covered: dict[object, dict[int, int]]) -> None:
        first, last = _periods(row)
        periods = range(first, (last or MOST_PERIODS) + 1)
        day = row.values.get("day")
        for each in days_from(day, row.values.get("last_day") or day) if day else [None]:
            taken = covered[each, *(row[name] for name in self.key)]
            if earlier := next((taken[period] for period in periods if period in taken), None):
                sheet.refuse(row.number, None, f"Row {earlier} covers some of this already.")
                return
            taken |= dict.fromkeys(periods, row.number)


def _complete(sheet: Sheet, row: Row, day: date | None) -> bool:
    values = row.values
    if "day" in values:
        values["day"] = values["day"] or day
    first, last = values.get("period"), values.get("last_period")
    if "day" in values and not values["day"]:
        sheet.refuse(row.number, "day", "Name the delivery day here, or with --day.")
    elif first is None and last is not None:
        sheet.refuse(row.number, "period", "Give the first period as well as the last.")
    elif first is not None and not 1 <= first <= (first if last is None else last) <= MOST_PERIODS:
        sheet.refuse(
            row.number, "period", f"Periods run forward, from 1 to {MOST_PERIODS} at most."
        )
    elif all(values.get(name, 0) is None for name in _FIGURES):
        sheet.refuse(row.number, None, f"Give at least one of: {', '.join(_FIGURES)}.")
    else:
        return True
    return False


def _periods(row: Row) -> tuple[int, int | None]:
    """A row that names no period is for the whole day."""
    first = row.values.get("period")
    return (1, None) if first is None else (first, row["last_period"] or first)


NOTIFICATIONS = DeliverySheet(
    Layout("notifications", (_UNIT, _PERIOD, Column("output_mw", POWER), _LAST_PERIOD, _DAY)),
    ("unit",),
    lambda r: NotifyOutput(r["unit"], r["day"], (Notification(r["output_mw"], *_periods(r)),)),
)
AVAILABILITY = DeliverySheet(
    Layout("availability", (_UNIT, _SERVICE, _PERIOD, Column("mw", POWER), _LAST_PERIOD, _DAY)),
    ("unit", "service"),
    lambda r: DeclareAvailability(
        r["unit"], r["day"], (Availability(r["service"], r["mw"], *_periods(r)),)
    ),
)
RESPONSES = DeliverySheet(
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
SCALARS = DeliverySheet(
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
        r["unit"], r["scalar"], r["value"], r["day"], r["last_day"], r["service"], *_periods(r)
    ),
)
CONDITIONS = DeliverySheet(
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
    lambda r: RecordConditions(r["day"], (Conditions(*_periods(r), *(r[n] for n in _FIGURES)),)),
)
RATES = DeliverySheet(
    Layout("rates", (Column("rate", FACTOR), _DAY, _LAST_DAY)),
    (),
    lambda r: SetExchangeRate(r["day"], r["rate"], r["last_day"]),
)
