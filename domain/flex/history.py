"""Many meters' readings as one array, and the same clock window on other days."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from gatebook.domain.calendar import Span, local_date
from gatebook.domain.quantities import HALF_HOUR, TIME
from gatebook.domain.refusals import Ground

BAD_BASELINE_WINDOW = Ground(
    "bad_baseline_window", "A window starts and ends on the half hour, and lasts 25 hours at most."
)

MISSING = -(2**31)
WATTS_PER_WH = 2
"""A half hour's energy, as mean power. An odd number of watts is no whole number of Wh."""

_NEVER = -(2**62)

Excluded = Mapping[date, NDArray[np.bool_] | bool]
"""For each event day, the meters whose event it was: a mask by row, or True for all."""


class History(NamedTuple):
    """Net import, with a row a meter and a column for each half hour from `starts_at`.

    It is in Wh or, with `units_per_wh=WATTS_PER_WH`, in watts. A gap holds `MISSING`.
    """

    net: NDArray[np.int32]
    starts_at: int
    units_per_wh: int = 1

    def at(self, instants: Sequence[int] | NDArray[np.int64]) -> NDArray[np.int32]:
        """Each meter's readings in the half hours that start then, in the shape asked for."""
        columns = (np.asarray(instants, np.int64) - self.starts_at) // HALF_HOUR
        held = (columns >= 0) & (columns < self.net.shape[1])
        if not held.any():
            return np.full((len(self.net), *columns.shape), MISSING, np.int32)
        found = self.net.take(np.where(held, columns, 0), axis=1)
        found[:, ~held] = MISSING
        return found


def half_hours_of(span: Span) -> range:
    if not span.is_whole_half_hours or len(span.half_hours) > 50:
        raise BAD_BASELINE_WINDOW()
    return span.half_hours


def readings_on(
    days: Sequence[date],
    history: History,
    span: Span,
    starts: Iterable[int],
    time_zone: str,
    excluded: Excluded,
) -> tuple[NDArray[np.int32], NDArray[np.bool_]]:
    """Readings by meter, day and half hour, at the clock times that `starts` have on the span's
    day. With them, whether each meter's day is whole and was no event day."""
    event_day, starts = local_date(span.starts_at, time_zone), tuple(starts)
    instants = [_same_clocks(starts, day - event_day, time_zone) for day in days]
    readings = history.at(np.array(instants, np.int64).reshape(len(days), len(starts)))
    usable = readings.min(axis=2) != MISSING
    for place, day in enumerate(days):
        if day in excluded:
            usable[:, place] &= np.logical_not(excluded[day])
    return readings, usable


@lru_cache(maxsize=1024)
def _same_clocks(starts: tuple[int, ...], shift: timedelta, time_zone: str) -> tuple[int, ...]:
    """A time that the clocks skip has no reading. Of one that they repeat, the first is taken."""
    zone = ZoneInfo(time_zone)

    def clock(instant: int) -> datetime:
        return TIME.datetime(instant).astimezone(zone).replace(tzinfo=None, fold=0)

    def moved(start: int) -> int:
        wanted = clock(start) + shift
        instant = TIME.parse(wanted.replace(tzinfo=zone))
        return instant if clock(instant) == wanted else _NEVER

    return tuple(map(moved, starts))
