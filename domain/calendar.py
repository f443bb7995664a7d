"""Local clock times and trading days, as instants."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from gatebook.domain.messages import Value
from gatebook.domain.quantities import HALF_HOUR, MINUTE, TIME, Instant
from gatebook.domain.refusals import Ground

UNKNOWN_PERIOD = Ground("unknown_period", "{day} has periods 1 to {periods}, not {period}.")
UNKNOWN_TIME_ZONE = Ground("unknown_time_zone", "{time_zone} is not an IANA time zone.")
BAD_DAYS = Ground("bad_days", "{first} to {last} must run forward, for {limit} days at most.")

ONE_DAY = timedelta(days=1)
LONGEST_SPAN_DAYS = 366


def days_from(first: date, last: date) -> list[date]:
    count = (last - first).days + 1
    if not 1 <= count <= LONGEST_SPAN_DAYS:
        raise BAD_DAYS(first=first, last=last, limit=LONGEST_SPAN_DAYS)
    return [first + ONE_DAY * number for number in range(count)]


def month_of(day: date) -> tuple[date, date]:
    """The first and the last day of its month."""
    first = day.replace(day=1)
    return first, (first + 31 * ONE_DAY).replace(day=1) - ONE_DAY


def add_months(day: date, months: int) -> date:
    """A day that the month lacks becomes its last."""
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    first, last = month_of(date(year, month + 1, 1))
    return first.replace(day=min(day.day, last.day))


def is_local_half_hour(clock: time) -> bool:
    return not (clock.tzinfo or clock.minute % 30 or clock.second or clock.microsecond)


def check_time_zone(name: str) -> None:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise UNKNOWN_TIME_ZONE(time_zone=name) from None


def local_instant(day: date, clock: time, time_zone: str) -> int:
    return TIME.parse(datetime.combine(day, clock, ZoneInfo(time_zone)))


def local_date(instant: int, time_zone: str) -> date:
    return TIME.datetime(instant).astimezone(ZoneInfo(time_zone)).date()


def day_boundary(day: date, clock: time, time_zone: str) -> int:
    """When the trading day starts. One that starts from noon on is named for the next date."""
    return local_instant(day - ONE_DAY if clock.hour >= 12 else day, clock, time_zone)


class Span(Value, frozen=True, order=True):
    """A stretch of time, which holds its start and not its end."""

    starts_at: Instant
    ends_at: Instant

    @property
    def length(self) -> int:
        return max(0, self.ends_at - self.starts_at)

    @property
    def half_hours(self) -> range:
        """The start of each."""
        return range(self.starts_at, self.ends_at, HALF_HOUR)

    @property
    def is_whole_half_hours(self) -> bool:
        """Whether it is one or more of them, each starting on the hour or the half hour."""
        return self.length > 0 and not (self.starts_at % HALF_HOUR or self.ends_at % HALF_HOUR)

    def holds(self, instant: int) -> bool:
        return self.starts_at <= instant < self.ends_at

    def overlap(self, other: "Span") -> int:
        """The time that is in both."""
        return max(0, min(self.ends_at, other.ends_at) - max(self.starts_at, other.starts_at))


class TradingDay(Value, frozen=True):
    """A day of delivery. Its periods are numbered from 1, and a clock change adds or drops some."""

    day: date
    starts_at: Instant
    ends_at: Instant
    period_minutes: int

    @property
    def periods(self) -> range:
        count = -((self.starts_at - self.ends_at) // (self.period_minutes * MINUTE))
        return range(1, count + 1)

    def start_of(self, period: int) -> int:
        return self.starts_at + (period - 1) * self.period_minutes * MINUTE

    def end_of(self, period: int) -> int:
        return min(self.start_of(period + 1), self.ends_at)

    def check_period(self, period: int) -> None:
        if period not in self.periods:
            raise UNKNOWN_PERIOD(day=self.day, periods=len(self.periods), period=period)
