from datetime import date, time

import pytest

from gatebook.domain.calendar import ONE_DAY, TradingDay, check_time_zone, day_boundary
from gatebook.domain.quantities import MINUTE, TIME
from tests.trading_day import refused

SPRING, AUTUMN, SUMMER = date(2026, 3, 29), date(2026, 10, 25), date(2026, 7, 1)


def irish_day(day, minutes=30, starts=time(23)):
    starts_at = day_boundary(day, starts, "Europe/Dublin")
    return TradingDay(day, starts_at, day_boundary(day + ONE_DAY, starts, "Europe/Dublin"), minutes)


@pytest.mark.parametrize(
    ("day", "minutes", "periods"),
    [
        (SPRING, 30, 46),
        (SUMMER, 30, 48),
        (AUTUMN, 30, 50),
        (SPRING, 15, 92),
        (AUTUMN, 15, 100),
        (AUTUMN, 60, 25),
        (SUMMER, 240, 6),
    ],
)
def test_a_clock_change_drops_or_adds_periods(day, minutes, periods):
    assert irish_day(day, minutes).periods == range(1, periods + 1)


def test_a_day_runs_from_eleven_at_night_by_the_local_clock():
    spring = irish_day(SPRING)

    assert TIME.text(spring.start_of(1)) == "2026-03-28T23:00:00Z"
    assert TIME.text(spring.end_of(46)) == "2026-03-29T22:00:00Z"


def test_a_day_that_starts_in_the_morning_starts_on_its_own_date():
    assert TIME.text(irish_day(SUMMER, starts=time(6)).starts_at) == "2026-07-01T05:00:00Z"


def test_the_last_period_is_cut_short_where_the_day_does_not_divide():
    autumn = irish_day(AUTUMN, minutes=240)

    assert len(autumn.periods) == 7
    assert autumn.end_of(7) - autumn.start_of(7) == 60 * MINUTE


@pytest.mark.parametrize("period", [0, -1, 47])
def test_a_period_outside_the_day_is_refused(period):
    with refused("unknown_period") as caught:
        irish_day(SPRING).check_period(period)

    assert caught.refusal.values["periods"] == "46"


@pytest.mark.parametrize("name", ["Europe/Atlantis", "Europe", "../UTC", ""])
def test_an_unknown_time_zone_is_refused(name):
    with refused("unknown_time_zone"):
        check_time_zone(name)
