"""Products, and what is bid and offered for them."""

from datetime import date, time
from enum import StrEnum, auto

from gatebook.domain.book import Side
from gatebook.domain.calendar import ONE_DAY, Span, local_instant
from gatebook.domain.capacity.rules import CapacityRules
from gatebook.domain.messages import Value
from gatebook.domain.names import Label
from gatebook.domain.quantities import Cents, Instant, Kw, Ppm
from gatebook.domain.working_days import is_working_day


class ProductType(Value, frozen=True):
    """So many days, in all hours or between two clock times. The cap is in euro per MW per year.

    Hours that end before they start run over midnight.
    """

    name: Label
    days: int
    price_cap_cents: Cents
    starts: time | None = None
    ends: time | None = None
    working_days_only: bool = False

    def spans_from(self, first: date, rules: CapacityRules) -> tuple[Span, ...]:
        days = (first + number * ONE_DAY for number in range(self.days))
        return tuple(
            self._span_on(day, rules)
            for day in days
            if not self.working_days_only or is_working_day(day, rules.holiday_regions)
        )

    def _span_on(self, day: date, rules: CapacityRules) -> Span:
        if self.starts is None or self.ends is None:
            return rules.span(day, day)
        ends_on = day if self.starts < self.ends else day + ONE_DAY
        zone = rules.time_zone
        return Span(local_instant(day, self.starts, zone), local_instant(ends_on, self.ends, zone))


class SecondaryTerms(Value, frozen=True):
    """A secondary auction's information pack."""

    product: Label
    first_day: date
    last_day: date
    spans: tuple[Span, ...]
    opens_at: Instant
    gate_at: Instant
    price_cap_cents: Cents
    load_following_ppm: Ppm
    rate_ppm: Ppm


class LegitimateReason(StrEnum):
    OUTAGE = auto()
    VARIABLE_OUTPUT = auto()
    REGULATOR_APPROVED = auto()
    UNWINDING = auto()


class SecondaryStep(Value, frozen=True):
    """A price per MW per year in the unit's own currency. Volume is cumulative."""

    price_cents: Cents
    up_to_kw: Kw


class SecondaryOrder(Value, frozen=True):
    """A buyer sheds obligation, and must give its reason. A seller takes it on, and with
    `above_derated` may go up to its initial capacity."""

    side: Side
    steps: tuple[SecondaryStep, ...]
    reason: LegitimateReason | None = None
    above_derated: bool = False

    @property
    def volume_kw(self) -> int:
        return self.steps[-1].up_to_kw


class InterimNotice(Value, frozen=True):
    """The obligation that a unit sheds during planned outages. Zero switches this off."""

    volume_kw: Kw
