"""The days of the previous year on which a group of meters drew most in a clock window."""

from collections.abc import Iterable
from datetime import date
from fractions import Fraction

import numpy as np

from gatebook.domain.calendar import ONE_DAY, Span, local_date
from gatebook.domain.flex.history import Excluded, History, half_hours_of, readings_on
from gatebook.domain.flex.rules import FlexRules

YEAR_DAYS = 365
LEAST_COVERAGE = Fraction(9, 10)


def rank_peak_days(
    chunks: Iterable[tuple[History, Excluded]], span: Span, rules: FlexRules
) -> tuple[date, ...]:
    """The highest first, and of equals the later. The group may come in any number of chunks.

    A gap is not a zero, so a day's sum is divided by the meters that are in it. Days that have
    too few of them to speak for the group come last.
    """
    event_day = local_date(span.starts_at, rules.time_zone)
    days = [event_day - back * ONE_DAY for back in range(1, YEAR_DAYS + 1)]
    totals, meters = np.zeros((2, YEAR_DAYS), np.int64)
    for history, excluded in chunks:
        readings, usable = readings_on(
            days, history, span, half_hours_of(span), rules.time_zone, excluded
        )
        totals += (readings.sum(axis=2, dtype=np.int64) * usable).sum(axis=0)
        meters += usable.sum(axis=0)
    enough = LEAST_COVERAGE * int(meters.max())
    ranked = sorted(
        (count >= enough, Fraction(total, count), day)
        for day, total, count in zip(days, totals.tolist(), meters.tolist(), strict=True)
        if count
    )
    return tuple(day for _, _, day in reversed(ranked))
