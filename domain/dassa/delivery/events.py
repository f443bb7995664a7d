"""What all delivery data has in common."""

from datetime import date
from typing import ClassVar

from gatebook.domain.calendar import TradingDay
from gatebook.domain.dassa.messages import DassaCommand, DassaEvent
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.messages import SETTLERS, Role
from gatebook.domain.refusals import Ground

BAD_SPAN = Ground("bad_span", "Period {first} comes after period {last}.")
BAD_ROW_COUNT = Ground("bad_row_count", "Give 1 to {limit} rows, not {count}.")

MOST_ROWS = 2000


class DeliveryCommand(DassaCommand, frozen=True):
    roles: ClassVar[tuple[Role, ...]] = SETTLERS


class DeliveryData(DassaEvent, frozen=True):
    """Its subclasses have a `day`, unless they say in another way which days they bear on."""

    def delivery_days(self) -> tuple[date, ...]:
        return (self.day,)  # type: ignore[attr-defined]


def note_data(dassa: Dassa, event: DeliveryData) -> None:
    """From now on, no change of rules may renumber the day's periods."""
    for day in event.delivery_days():
        if record := dassa.records.get(day):
            record.has_data = True


def periods_in(calendar: TradingDay, first: int, last: int | None) -> range:
    """With no last period, a span runs to the end of the day."""
    last = calendar.periods[-1] if last is None else last
    calendar.check_period(first)
    calendar.check_period(last)
    if first > last:
        raise BAD_SPAN(first=first, last=last)
    return range(first, last + 1)


def check_row_count(rows: tuple[object, ...]) -> None:
    if not 1 <= len(rows) <= MOST_ROWS:
        raise BAD_ROW_COUNT(limit=MOST_ROWS, count=len(rows))
