import pytest

from gatebook.domain.dassa.recalls import RecallTrade
from gatebook.domain.dassa.transfers import Traded
from tests.trading_day import cancellations, refused

RECALL = RecallTrade("T1", "The price was mistyped.")


@pytest.fixture
def day(day):
    day.award(day.unit("dublin-gas", mw=30), mw=30)
    day.sell("dublin-gas", mw=10, price=150)
    day.buy("cork-wind", mw=10, price=150)
    return day


def test_a_recall_returns_the_obligation_and_its_right_and_leaves_the_trade_in_the_log(day):
    day.send(RECALL)

    assert (day.held("dublin-gas"), day.held("cork-wind")) == (30, 0)
    assert day.product().positions["dublin-gas"].rights == {500: 30_000}
    assert day.resting("sell") == day.resting("buy") == []
    assert [trade.trade for trade in day.logged(Traded)] == ["T1"]


def test_a_trade_is_recalled_once_and_its_id_is_not_used_again(day):
    day.send(RECALL)
    day.sell("dublin-gas", mw=10, price=1)

    assert [trade.trade for trade in day.buy("cork-wind", mw=10, price=1)] == ["T2"]
    with refused("unknown_trade"):
        day.send(RECALL)


def test_orders_that_relied_on_the_trade_are_cancelled(day):
    day.sell("cork-wind", mw=10, price=9, order="onward")
    day.buy("dublin-gas", mw=10, price=1, order="back")

    assert cancellations(day.send(RECALL)) == [("onward", "uncovered"), ("back", "uncovered")]


def test_a_trade_stands_once_the_buyer_has_lapsed_or_sold_any_of_it(day):
    day.lapse("cork-wind", mw=1)

    with refused("passed_on"):
        day.send(RECALL)


def test_a_recall_may_not_put_the_seller_over_its_qualification(day):
    day.qualify("dublin-gas", mw=29)

    with refused("over_qualification"):
        day.send(RECALL)


def test_a_trade_can_be_recalled_after_trading_closes(day):
    day.at("2027-01-12 16:59:59")

    day.send(RECALL)

    assert day.held("cork-wind") == 0


def test_a_trade_is_final_an_hour_before_delivery(day):
    day.at("2027-01-12 17:00")

    with refused("gate_closed"):
        day.send(RECALL)


@pytest.mark.parametrize("name", ["1", "T01", "T", "t1", "T2", "T-1", "T\u0661", "T" + "9" * 63])
def test_a_trade_is_recalled_only_by_its_very_id(day, name):
    assert day.state.dassa.books.standing_trade("T1")

    with refused("unknown_trade"):
        day.send(RecallTrade(name, "A slip."))
