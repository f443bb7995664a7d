"""What each of many meters would have drawn without an event.

All is exact until the last step, which rounds each meter's running total over the window to a Wh,
half to even. So a meter's half hours add up to its exact total, rounded once.
"""

from collections.abc import Sequence
from datetime import date
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gatebook.domain.calendar import ONE_DAY, Span, local_date
from gatebook.domain.flex.history import MISSING, Excluded, History, half_hours_of, readings_on
from gatebook.domain.flex.peak_days import YEAR_DAYS, rank_peak_days
from gatebook.domain.flex.rules import FlexRules
from gatebook.domain.flex.terms import SettlementType
from gatebook.domain.quantities import HALF_HOUR
from gatebook.domain.working_days import is_working_day

ROLLING = (SettlementType.MID_8_IN_10_ADJUSTED, SettlementType.MID_8_IN_10)
"""These measure import alone. Their baseline is never below zero, so export would pass for a
reduction."""

WORKING_DAYS, OTHER_DAYS, PEAK_DAYS = 10, 4, 10
ADJUSTMENT_HALF_HOURS = range(-8, -2)
"""From four hours to one hour before the start."""


class Resolution(IntEnum):
    """Of several reasons why a meter has no result, the first here is given."""

    RESOLVED = 0
    EVENT_GAP = 1
    ADJUSTMENT_GAP = 2
    TOO_FEW_DAYS = 3


class Baselines(NamedTuple):
    """Each array has a row a meter. An unresolved meter's energies are all 0."""

    starts: range
    """The event's half hours, which are the columns of `baseline_wh` and `metered_wh`."""
    days: tuple[date, ...]
    """The days considered, which are the columns of `averaged` and `dropped`."""
    days_needed: int
    resolution: NDArray[np.uint8]
    averaged: NDArray[np.bool_]
    """With too few days, those that were found."""
    dropped: NDArray[np.bool_]
    adjustment_wh: NDArray[np.int64]
    """For the whole window, before any half hour is held at zero."""
    baseline_wh: NDArray[np.int64]
    metered_wh: NDArray[np.int64]

    @property
    def resolved(self) -> NDArray[np.bool_]:
        return np.asarray(self.resolution == Resolution.RESOLVED)

    def days_averaged(self, meter: int) -> list[date]:
        return sorted(self.days[place] for place in np.flatnonzero(self.averaged[meter]))

    def days_dropped(self, meter: int) -> list[date]:
        return sorted(self.days[place] for place in np.flatnonzero(self.dropped[meter]))


def span_needed(span: Span, method: SettlementType, rules: FlexRules) -> Span:
    """No reading outside this bears on the result."""
    if method not in (*ROLLING, SettlementType.PEAK_DAYS):
        return span
    day = local_date(span.starts_at, rules.time_zone)
    # The oldest day's adjustment window can reach into the day before it.
    back = rules.look_back_days + 1 if method in ROLLING else YEAR_DAYS
    return Span(rules.span(day - back * ONE_DAY, day).starts_at, span.ends_at)


def baselines(
    history: History,
    span: Span,
    method: SettlementType,
    rules: FlexRules,
    excluded: Excluded | None = None,
    peak_days: Sequence[date] | None = None,
) -> Baselines:
    """For a chunk of a larger group, give that group's `rank_peak_days`.

    An envelope has no baseline, and is measured as against zero.
    """
    excluded, starts = excluded or {}, half_hours_of(span)
    days: Sequence[date] = ()
    needed = 0
    if method in ROLLING:
        days, needed = _like_days(span, rules)
    elif method is SettlementType.PEAK_DAYS:
        days = (
            rank_peak_days([(history, excluded)], span, rules) if peak_days is None else peak_days
        )
        needed = PEAK_DAYS
    adjusted = method is SettlementType.MID_8_IN_10_ADJUSTED
    offsets = ADJUSTMENT_HALF_HOURS if adjusted else ()
    before = [span.starts_at + offset * HALF_HOUR for offset in offsets]
    lead, wanted = len(before), [*before, *starts]

    today = history.at(wanted).astype(np.int64)
    past, usable = readings_on(days, history, span, wanted, rules.time_zone, excluded)
    taken = usable & (usable.cumsum(axis=1) <= needed)
    enough = taken.sum(axis=1) == needed
    gaps = today == MISSING
    resolution = np.select(
        [gaps[:, lead:].any(axis=1), gaps[:, :lead].any(axis=1), ~enough],
        [Resolution.EVENT_GAP, Resolution.ADJUSTMENT_GAP, Resolution.TOO_FEW_DAYS],
    ).astype(np.uint8)

    dropped, count = np.zeros_like(taken), max(needed, 1)
    if method in ROLLING:
        today, past = np.maximum(today, 0), np.maximum(past, 0)
        dropped = _extremes(past[:, :, lead:].sum(axis=2, dtype=np.int64), taken & enough[:, None])
        count -= 2
    averaged = taken & ~dropped

    # Both means are kept as numerators over one denominator.
    sums = (past * averaged[:, :, None]).sum(axis=1, dtype=np.int64)
    adjustment = (count * today[:, :lead] - sums[:, :lead]).sum(axis=1, keepdims=True)
    baseline = max(lead, 1) * sums[:, lead:] + adjustment
    denominator = max(lead, 1) * count * history.units_per_wh
    if adjusted:
        baseline = np.maximum(baseline, 0)

    counts = (resolution == Resolution.RESOLVED)[:, None]
    return Baselines(
        starts,
        tuple(days),
        needed,
        resolution,
        averaged,
        dropped,
        adjustment_wh=_rounded(counts * adjustment * len(starts), denominator)[:, 0],
        baseline_wh=_rounded(counts * baseline, denominator),
        metered_wh=_rounded(counts * today[:, lead:], history.units_per_wh),
    )


def _like_days(span: Span, rules: FlexRules) -> tuple[list[date], int]:
    """The days of the event's kind, newest first, and how many of them a baseline takes."""
    day = local_date(span.starts_at, rules.time_zone)
    working = is_working_day(day, rules.holiday_regions)
    earlier = (day - back * ONE_DAY for back in range(1, rules.look_back_days + 1))
    like = [each for each in earlier if is_working_day(each, rules.holiday_regions) == working]
    return like, WORKING_DAYS if working else OTHER_DAYS


def _extremes(totals: NDArray[np.int64], taken: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The lowest and the highest of the days taken. Of equals, the older ranks lower."""
    days = totals.shape[1]
    ranks = totals * days - np.arange(days)
    limits = np.iinfo(np.int64)
    lowest = ranks.min(axis=1, where=taken, initial=limits.max, keepdims=True)
    highest = ranks.max(axis=1, where=taken, initial=limits.min, keepdims=True)
    return np.asarray((ranks == lowest) | (ranks == highest))


def _rounded(numerators: NDArray[np.int64], denominator: int) -> NDArray[np.int64]:
    whole, rest = np.divmod(numerators.cumsum(axis=1), denominator)
    whole += 2 * rest + whole % 2 > denominator
    return np.diff(whole, axis=1, prepend=0)
