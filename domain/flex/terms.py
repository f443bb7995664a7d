"""The fields of an auction's form."""

from collections.abc import Iterator
from datetime import date, time
from enum import StrEnum, auto

from gatebook.domain.calendar import ONE_DAY, Span, local_instant
from gatebook.domain.messages import Value
from gatebook.domain.names import OptionalLabel
from gatebook.domain.quantities import Cents, Instant, Kw, Ppm

MOST_KW = 100_000_000
MOST_PRICE_CENTS = 1_000_000_00
FURTHEST_DAYS = 10 * 366


class Direction(StrEnum):
    """Of demand."""

    TURN_DOWN = auto()
    TURN_UP = auto()


class Offering(StrEnum):
    UTILISATION = auto()
    AVAILABILITY = auto()


class ContractProduct(StrEnum):
    INTRADAY = auto()
    DAILY = auto()
    WEEKLY = auto()
    MONTHLY = auto()
    ANNUAL = auto()
    MULTI_ANNUAL = auto()


class Weekday(StrEnum):
    MONDAY = auto()
    TUESDAY = auto()
    WEDNESDAY = auto()
    THURSDAY = auto()
    FRIDAY = auto()
    SATURDAY = auto()
    SUNDAY = auto()


WEEK = tuple(Weekday)


class Penalty(StrEnum):
    """A failed event forfeits the day's availability, or is charged for what it fell short by."""

    NONE = auto()
    FORFEIT_AVAILABILITY = auto()
    SHORTFALL_CHARGE = auto()


class SettlementType(StrEnum):
    """The baseline, or else compliance with an operating envelope."""

    MID_8_IN_10_ADJUSTED = auto()
    MID_8_IN_10 = auto()
    PEAK_DAYS = auto()
    ZERO = auto()
    ENVELOPE = auto()


class SettlementPeriod(StrEnum):
    WEEKLY = auto()
    MONTHLY = auto()


class FlexPricing(StrEnum):
    PAY_AS_BID = "pay-as-bid"
    PAY_AS_CLEARED = "pay-as-cleared"


class FlexTerms(Value, frozen=True):
    """What an auction buys. A local one names a station. Prices are in euro per MWh, or for
    availability per MW per hour. A window that ends at 00:00 ends at midnight.

    With availability, delivered energy earns `utilisation_price` as well.
    """

    direction: Direction
    volume_kw: Kw
    product: ContractProduct
    first_day: date
    last_day: date
    window_starts: time
    window_ends: time
    gate_at: Instant
    station: OptionalLabel = ""
    offering: Offering = Offering.UTILISATION
    weekdays: tuple[Weekday, ...] = WEEK
    notice_hours: int = 24
    minimum_kw: Kw = 0
    floor_cents: Cents = 0
    cap_cents: Cents | None = None
    penalty: Penalty = Penalty.NONE
    minimum_reduction_ppm: Ppm = 500_000
    settlement_type: SettlementType = SettlementType.MID_8_IN_10_ADJUSTED
    settlement_period: SettlementPeriod = SettlementPeriod.MONTHLY
    guaranteed_dispatches: int = 0
    utilisation_price_cents: Cents = 0

    def delivers_on(self, day: date) -> bool:
        return self.first_day <= day <= self.last_day and WEEK[day.weekday()] in self.weekdays

    def days(self) -> Iterator[date]:
        count = (self.last_day - self.first_day).days + 1
        return filter(
            self.delivers_on, (self.first_day + offset * ONE_DAY for offset in range(count))
        )

    def window_on(self, day: date, time_zone: str) -> Span:
        ends_on = day + ONE_DAY if self.window_ends == time(0) else day
        return Span(
            local_instant(day, self.window_starts, time_zone),
            local_instant(ends_on, self.window_ends, time_zone),
        )

    def holds(self, clock: time) -> bool:
        """Whether a time of day is in the window."""
        is_over = self.window_ends != time(0) and self.window_ends <= clock
        return self.window_starts <= clock and not is_over

    def overlaps(self, other: "FlexTerms") -> bool:
        """Whether both can call on a site at one time."""
        first = max(self.first_day, other.first_day)
        if first > min(self.last_day, other.last_day):
            return False
        if not (self.holds(other.window_starts) or other.holds(self.window_starts)):
            return False
        week = (first + number * ONE_DAY for number in range(7))
        return any(self.delivers_on(day) and other.delivers_on(day) for day in week)
