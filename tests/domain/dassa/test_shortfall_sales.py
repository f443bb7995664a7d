from gatebook.domain.book import Condition
from gatebook.domain.dassa.orders import SellShortfall
from gatebook.domain.dassa.transfers import Right, Traded
from tests.trading_day import DAY, PERIOD, fills, kw, of_kind, refused


def sell_shortfall(day, mw, condition=Condition.GTC):
    day.publish()
    command = SellShortfall("cover", DAY, PERIOD, "POR", kw(mw), condition)
    return of_kind(day.send(command), Traded)


def short_by(day, mw):
    day.bid("dublin-gas", (5, 30))
    day.require("POR", mw=30 + mw)


def test_the_operator_meets_a_waiting_buy_at_zero_and_the_buyer_gets_the_clearing_price(day):
    short_by(day, mw=20)
    day.buy("cork-wind", mw=8, price=3)

    (trade,) = sell_shortfall(day, mw=20, condition=Condition.IOC)

    assert (trade.kind, trade.price_cents, trade.rights) == ("shortfall", 0, (Right(8000, 500),))
    assert (day.held("cork-wind"), day.held("dublin-gas"), day.resting("sell")) == (8, 30, [])


def test_the_operator_never_sells_more_than_the_shortfall(day):
    short_by(day, mw=20)
    sell_shortfall(day, mw=100)

    trades = day.buy("cork-wind", mw=15, price=0) + day.buy("belfast-wind", mw=15, price=0)

    assert fills(trades) == [("", "cork-wind", 15), ("", "belfast-wind", 5)]


def test_a_zones_shortfall_is_sold_only_into_that_zone(day):
    day.award("dublin-gas", mw=30)
    day.require("POR", zone="NI", mw=10)
    day.buy("cork-wind", mw=15, price=2)
    day.buy("belfast-wind", mw=15, price=1)

    assert fills(sell_shortfall(day, mw=30)) == [("", "belfast-wind", 10)]


def test_the_operator_does_not_pay_a_buyer(day):
    short_by(day, mw=20)
    day.buy("cork-wind", mw=8, price="-0.01")

    assert sell_shortfall(day, mw=20) == []


def test_a_lapse_is_no_shortfall_of_the_auction(day):
    short_by(day, mw=0)
    day.lapse("dublin-gas", mw=10)

    with refused("no_shortfall"):
        sell_shortfall(day, mw=10)


def test_with_no_clearing_price_there_is_nothing_to_pay_a_buyer(day):
    day.require("POR", mw=10)

    with refused("no_clearing_price"):
        sell_shortfall(day, mw=10)
