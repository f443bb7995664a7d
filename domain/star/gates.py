"""The standard delivery periods and their gates."""

from datetime import date, time

from gatebook.domain.calendar import ONE_DAY, local_date, local_instant, month_of
from gatebook.domain.star.products import Segment
from gatebook.domain.star.rules import StarRules
from gatebook.domain.working_days import holidays_in, is_working_day

THURSDAY, FRIDAY, SUNDAY = 3, 4, 6
WEEK = 7 * ONE_DAY


def _in_week_of(day: date, weekday: int) -> date:
    return day + (weekday - day.weekday()) * ONE_DAY


def last_day_of(segment: Segment, day: date) -> date:
    return month_of(day)[1] if segment is Segment.R3 else _in_week_of(day, SUNDAY)


def name_of(segment: Segment, last_day: date) -> str:
    return f"R3-{last_day:%Y-%m}" if segment is Segment.R3 else f"FCR-{last_day:%G-W%V}"


def _thursday(segment: Segment, first_day: date) -> date:
    """That of the week before, or of the week that holds the 15th of the month before."""
    if segment is Segment.R3:
        return _in_week_of((month_of(first_day)[0] - ONE_DAY).replace(day=15), THURSDAY)
    return _in_week_of(first_day - WEEK, THURSDAY)


def _at(rules: StarRules, segment: Segment, day: date) -> int:
    clock: time = rules.monthly_gate if segment is Segment.R3 else rules.weekly_gate
    return local_instant(day, clock, rules.time_zone)


def _working_day_by(rules: StarRules, day: date) -> date:
    while not is_working_day(day, rules.holiday_regions):
        day -= ONE_DAY
    return day


def first_gate_at(rules: StarRules, segment: Segment, first_day: date) -> int:
    return _at(rules, segment, _working_day_by(rules, _thursday(segment, first_day)))


def second_gate_at(rules: StarRules, segment: Segment, first_closed_at: int) -> int:
    """A week's cannot go back to the first round's day, so a holiday moves it on."""
    thursday = _in_week_of(local_date(first_closed_at, rules.time_zone), THURSDAY)
    if segment is Segment.R3:
        return _at(rules, segment, _working_day_by(rules, thursday + WEEK))
    day = _in_week_of(thursday, FRIDAY)
    while any(day in holidays_in(region) for region in rules.holiday_regions):
        day += ONE_DAY
    return _at(rules, segment, day)
