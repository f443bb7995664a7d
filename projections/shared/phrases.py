"""How notices put times, amounts and long lists, in every market."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from zoneinfo import ZoneInfo

from gatebook.domain.quantities import MONEY, TIME, Scale

MOST_LINES = 10


@lru_cache(64)
def day_text(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b %Y}"


def figure_text(scale: Scale, count: int) -> str:
    return f"{Decimal(scale.text(count)):,f}"


def amount_text(cents: int, unit: str) -> str:
    """The unit is a currency, or a price's, such as `EUR/MWh`."""
    return f"{figure_text(MONEY, cents)} {unit}"


def lines_text(lines: Sequence[str]) -> str:
    """The first few, and a count of the rest."""
    more = len(lines) - MOST_LINES
    return "\n".join(lines[:MOST_LINES]) + (f"\nAnd {more:,} more." if more > 0 else "")


class Local:
    """A notice is read away from the console, so each time in it names its zone."""

    def __init__(self, time_zone: str) -> None:
        self.time_zone = time_zone

    def day(self, at: int) -> date:
        return self._moment(at).date()

    def clock(self, at: int) -> str:
        moment = self._moment(at)
        return f"{moment:%H:%M:%S %Z}" if moment.second else f"{moment:%H:%M %Z}"

    def time(self, at: int) -> str:
        return f"{self.clock(at)} on {day_text(self.day(at))}"

    def span(self, starts_at: int, ends_at: int) -> str:
        return f"from {self.time(starts_at)} to {self.time(ends_at)}"

    def hours(self, starts_at: int, ends_at: int) -> str:
        return f"{self._moment(starts_at):%H:%M} to {self.clock(ends_at)}"

    def _moment(self, at: int) -> datetime:
        return TIME.datetime(at).astimezone(ZoneInfo(self.time_zone))
