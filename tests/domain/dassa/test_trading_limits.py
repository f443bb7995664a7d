import pytest

from gatebook.domain.dassa.products import TradingLimits
from gatebook.domain.dassa.trading_limits import SetTradingLimits
from tests.trading_day import DAY, PERIOD, refused


@pytest.fixture
def day(day):
    for unit in ("cork-wind", "sligo-wind", "dublin-gas"):
        day.award(unit, mw=20)
    day.publish()
    return day


def limit(day, **limits):
    day.send(SetTradingLimits(DAY, "POR", (PERIOD,), TradingLimits(**limits)))


@pytest.mark.parametrize(("mw", "code"), [("4.999", "order_too_small"), (11, "order_too_large")])
def test_an_order_keeps_within_the_operators_sizes_when_placed_or_amended(day, mw, code):
    limit(day, min_order_kw=5000, max_order_kw=10_000)
    day.sell("cork-wind", mw=5, price=1)
    day.sell("sligo-wind", mw=10, price=1)

    with refused(code):
        day.sell("dublin-gas", mw=mw, price=1)
    with refused(code):
        day.amend("o1", by="cork", mw=mw)


def test_those_who_have_bought_and_those_who_are_buying_count_as_buyers(day):
    limit(day, max_buyers=2)
    day.sell("cork-wind", mw=5, price=1)
    day.buy("bray-battery", mw=5, price=1)
    day.buy("naas-battery", mw=5, price=1, order="waiting")

    with refused("too_many_buyers"):
        day.buy("trim-battery", mw=5, price=1)
    day.buy("bray-battery", mw=5, price=1, order="more")
    day.cancel("waiting", by="naas")
    day.buy("trim-battery", mw=5, price=1, order="now")

    assert day.resting("buy") == [("more", 5), ("now", 5)]


def test_a_holder_may_not_sell_out_if_those_left_would_hold_too_much_each(day):
    limit(day, max_density_kw=30_000)
    day.sell("cork-wind", mw=20, price=1)

    with refused("too_dense"):
        day.sell("sligo-wind", mw=20, price=1)
    day.sell("sligo-wind", mw=19, price=1)

    assert day.resting("sell") == [("o1", 20), ("o3", 19)]


def test_new_limits_replace_the_old_and_leave_resting_orders_alone(day):
    day.sell("cork-wind", mw=20, price=1)

    limit(day, max_order_kw=1000)
    limit(day)
    day.sell("sligo-wind", mw=20, price=1)

    assert day.resting("sell") == [("o1", 20), ("o2", 20)]


@pytest.mark.parametrize("limits", [{"max_buyers": -1}, {"min_order_kw": 2, "max_order_kw": 1}])
def test_limits_that_cannot_be_met_are_refused(day, limits):
    with refused("bad_limits"):
        limit(day, **limits)
