"""Section 6.3's options. A unit lapses 10 MW that cleared at 5."""

from decimal import Decimal

import pytest

from gatebook.domain.dassa.delivery.grid import Conditions, RecordConditions
from gatebook.domain.dassa.rules import Compensation, FamWindow
from tests.settled_day import ppm
from tests.trading_day import PERIOD, cents


def charge(day):
    day.award("cork-gas", mw=10)
    day.declare("cork-gas", 0)
    day.lapse("cork-gas", mw=10)
    return day.settle().of("cork-gas", "compensation")[-1][1::2]


@pytest.mark.parametrize(
    ("method", "owed"),
    [
        ("clearing_price", 10 * 5),
        ("fixed_rate", 10 * 12),
        ("imbalance_price", 10 * 90 / 2),
        ("constrained_on_price", 10 * 130 / 2),
        ("snsp", 10 * 12 * Decimal("0.75")),
    ],
)
def test_each_method_is_scaled_by_the_multiple(day, method, owed):
    day.rules(
        compensation=Compensation(method),
        compensation_multiple_ppm=ppm(2),
        compensation_rate_cents=cents(12),
    )
    day.send(RecordConditions(day.day, (Conditions(1, None, cents(90), cents(130), ppm(0.75)),)))

    assert charge(day) == (method, -2 * owed)


@pytest.mark.parametrize(("window", "owed"), [(FamWindow.PERIOD, 90), (FamWindow.DAY, 60)])
def test_the_fam_price_is_that_of_the_period_or_the_mean_of_the_day(day, window, owed):
    day.rules(compensation=Compensation.FAM_PRICE, fam_window=window)
    day.require(mw=10, period=1)
    for period, price in ((1, 3), (PERIOD, 9)):
        day.bid("mayo-wind", (price, 0), period=period)
        day.declare("mayo-wind", 50, period=period)

    assert charge(day) == ("fam_price", -owed)


def test_with_no_fam_price_to_link_to_the_clearing_price_stands_in(day):
    day.rules(compensation=Compensation.FAM_PRICE)

    assert charge(day) == ("clearing_price", -50)


def test_a_negative_imbalance_price_does_not_make_lapsing_pay(day):
    day.rules(compensation=Compensation.IMBALANCE_PRICE)
    day.send(RecordConditions(day.day, (Conditions(imbalance_price_cents=cents(-40)),)))

    assert charge(day) == ("imbalance_price", 0)


@pytest.mark.parametrize(
    ("method", "named"),
    [
        ("imbalance_price", "imbalance price"),
        ("constrained_on_price", "constrained-on price"),
        ("snsp", "SNSP"),
    ],
)
def test_a_missing_figure_is_named_and_leaves_the_line_without_an_amount(day, method, named):
    day.rules(compensation=Compensation(method))

    assert charge(day) == (method, None)
    assert [gap.what for gap in day.last_run().statement("cork").gaps] == [named]
