import pytest

from gatebook.domain.book import Side
from gatebook.domain.dassa.order_events import OrderCancelled
from gatebook.domain.dassa.orders import PlaceOrders
from gatebook.domain.dassa.transfers import Right, Traded
from tests.trading_day import DAY, PERIOD, cancellations, fills, local, of_kind, refused


@pytest.fixture
def day(day):
    """Three units in one zone, each with 50 MW at a clearing price of 5."""
    for unit in ("cork-wind", "sligo-wind", "dublin-gas"):
        day.award(unit, mw=50)
    return day


def test_section_5_5_the_buyer_pays_15_and_takes_the_obligation_and_the_right_to_50(day):
    day.award("athlone-a", mw=10, price=5)
    day.sell("athlone-a", mw=10, price="1.50")

    (trade,) = day.buy("bray-b", mw=10, price="1.50")

    assert trade.volume_kw * trade.price_cents == 15 * 100_000
    assert trade.rights == (Right(10_000, 500),)
    assert (day.held("athlone-a"), day.held("bray-b")) == (0, 10)
    assert day.product().positions["athlone-a"].rights == {}
    assert day.product().positions["bray-b"].rights == {500: 10_000}


def test_the_best_price_trades_first_and_then_the_earliest_each_at_its_resting_price(day):
    day.sell("sligo-wind", mw=5, price=3)
    day.sell("cork-wind", mw=5, price=3)
    day.sell("dublin-gas", mw=5, price=2)

    trades = day.buy("bray-battery", mw=12, price=4)

    assert [(trade.seller.unit, trade.volume_kw, trade.price_cents) for trade in trades] == [
        ("dublin-gas", 5000, 200),
        ("sligo-wind", 5000, 300),
        ("cork-wind", 2000, 300),
    ]
    assert day.resting("sell") == [("o2", 3)]


def test_a_holder_may_pay_to_shed_an_obligation(day):
    day.buy("bray-battery", mw=5, price=-3)
    day.buy("naas-battery", mw=5, price=-2)

    trades = day.sell("cork-wind", mw=10, price=-4)

    assert [trade.price_cents for trade in trades] == [-200, -300]


def test_a_price_of_zero_is_a_limit_like_any_other(day):
    day.sell("cork-wind", mw=5, price="0.01")
    day.buy("naas-battery", mw=5, price="-0.01")

    assert day.buy("bray-battery", mw=5, price=0, condition="IOC") == []
    assert day.sell("sligo-wind", mw=5, price=0) == []


def test_an_ioc_order_takes_what_it_can_and_never_rests(day):
    day.sell("cork-wind", mw=5, price=1)

    entry = day.order("buy", "bray-battery", mw=8, price=1, condition="IOC")

    assert fills(of_kind(entry, Traded)) == [("cork-wind", "bray-battery", 5)]
    assert of_kind(entry, OrderCancelled) == [OrderCancelled("bray", "o2", 3000, "unfilled")]
    assert day.resting("buy") == []


def test_a_fok_order_fills_whole_or_leaves_the_book_untouched(day):
    day.sell("cork-wind", mw=5, price=1)
    day.sell("sligo-wind", mw=5, price=2)

    killed = day.order("buy", "bray-battery", mw="10.001", price=2, condition="FOK")

    assert cancellations(killed) == [("o3", "killed")]
    assert day.resting("sell") == [("o1", 5), ("o2", 5)]
    assert len(day.buy("bray-battery", mw=10, price=2, condition="FOK")) == 2


@pytest.mark.parametrize("sellers", [("cork-wind", "sligo-wind"), ("sligo-wind", "cork-wind")])
def test_a_fok_order_does_not_count_its_own_organisations_orders(day, sellers):
    for seller in sellers:
        day.sell(seller, mw=5, price=100)

    entry = day.order("buy", "cork-battery", mw=10, price=100, condition="FOK")

    assert cancellations(entry) == [("o3", "killed")]
    assert day.resting("sell") == [("o1", 5), ("o2", 5)]


def test_an_order_that_reaches_its_own_organisations_is_cancelled_and_earlier_fills_stand(day):
    for seller in ("sligo-wind", "cork-wind", "dublin-gas"):
        day.sell(seller, mw=5, price=1)

    entry = day.order("buy", "cork-battery", mw=15, price=1)

    assert fills(of_kind(entry, Traded)) == [("sligo-wind", "cork-battery", 5)]
    assert cancellations(entry) == [("o4", "self_trade")]
    assert (day.resting("sell"), day.resting("buy")) == ([("o2", 5), ("o3", 5)], [])


def test_a_gtd_order_trades_until_the_instant_of_its_expiry_and_not_at_it(day):
    day.sell("cork-wind", mw=5, price=1, condition="GTD", expires="2027-01-11 15:00")

    day.at("2027-01-11 14:59:59.999999")
    assert len(day.buy("bray-battery", mw=1, price=1)) == 1
    day.at("2027-01-11 15:00")
    assert day.buy("bray-battery", mw=1, price=1) == []

    (entry,) = day.entries(OrderCancelled)
    assert (entry.at, cancellations(entry)) == (local("2027-01-11 15:00"), [("o1", "expired")])


def test_an_amended_order_keeps_its_expiry(day):
    day.sell("cork-wind", mw=5, price=1, condition="GTD", expires="2027-01-11 15:00")

    day.amend("o1", by="cork", price=2)
    day.at("2027-01-11 15:00")

    assert day.resting("sell") == []


def test_the_gate_ninety_minutes_before_delivery_cancels_every_order_and_takes_no_more(day):
    day.sell("cork-wind", mw=5, price=2, condition="GTD", expires="2027-01-12 17:00")
    day.at("2027-01-12 16:29:59.999999")
    day.buy("bray-battery", mw=5, price=1)

    day.at("2027-01-12 16:30")

    with refused("gate_closed"):
        day.buy("bray-battery", mw=5, price=2)
    day.at("2027-01-12 17:30")
    (entry,) = day.entries(OrderCancelled)
    assert sorted(cancellations(entry)) == [("o1", "gate_closed"), ("o2", "gate_closed")]


@pytest.mark.parametrize(
    ("amendments", "queue"),
    [
        ([{"mw": 4}], ["o1", "o2"]),
        ([{"mw": 5, "price": 1}], ["o1", "o2"]),
        ([{"mw": 6}], ["o2", "o1"]),
        ([{"mw": 4}, {"mw": 5}], ["o2", "o1"]),
        ([{"price": 2}, {"price": 1}], ["o2", "o1"]),
    ],
)
def test_only_lowering_an_order_keeps_its_place(day, amendments, queue):
    day.sell("cork-wind", mw=5, price=1)
    day.sell("sligo-wind", mw=5, price=1)

    for amendment in amendments:
        day.amend("o1", by="cork", **amendment)

    assert [trade.seller.order for trade in day.buy("bray-battery", mw=20, price=1)] == queue


def test_an_order_amended_across_the_spread_trades_at_once(day):
    day.buy("bray-battery", mw=1, price=100)
    day.sell("cork-wind", mw=1, price=200)

    (trade,) = of_kind(day.amend("o1", by="bray", price=250), Traded)

    assert (trade.price_cents, trade.taker) == (20_000, Side.BUY)
    assert day.resting("buy") == day.resting("sell") == []


@pytest.mark.parametrize(
    ("amendment", "code"),
    [
        ({"mw": 0}, "volume_not_positive"),
        ({"mw": 46}, "over_position"),
        ({"price": 501}, "price_over_cap"),
    ],
)
def test_a_refused_amendment_leaves_the_order_in_its_place(day, amendment, code):
    day.sell("cork-wind", mw=5, price=1)
    day.sell("cork-wind", mw=5, price=1)

    with refused(code):
        day.amend("o1", by="cork", **amendment)

    assert day.resting("sell") == [("o1", 5), ("o2", 5)]


def test_another_organisations_order_looks_like_no_order_at_all(day):
    day.sell("cork-wind", mw=5, price=1, order="mine")

    with refused("unknown_order"):
        day.amend("mine", by="sligo", mw=1)
    with refused("unknown_order"):
        day.cancel("mine", by="sligo")
    day.sell("sligo-wind", mw=7, price=1, order="mine")

    assert day.resting("sell") == [("mine", 5), ("mine", 7)]


def test_a_reused_order_id_is_refused_before_any_matching_even_once_it_is_finished(day):
    day.sell("cork-wind", mw=10, price=1)
    day.buy("bray-battery", mw=5, price=1, order="once")

    with refused("duplicate_order"):
        day.buy("bray-battery", mw=5, price=1, order="once")

    assert day.resting("sell") == [("o1", 5)]


def test_a_unit_may_sell_what_it_holds_less_what_has_lapsed_and_what_it_is_selling(day):
    day.lapse("cork-wind", mw=10)
    day.sell("cork-wind", mw=15, price=1)

    with refused("over_position"):
        day.sell("cork-wind", mw="25.001", price=1)
    day.sell("cork-wind", mw=25, price=1)

    assert day.resting("sell") == [("o1", 15), ("o3", 25)]


def test_a_unit_may_buy_up_to_its_qualification_less_what_it_holds_and_is_buying(day):
    day.buy("cork-wind", mw=100, price=1)

    with refused("over_qualification"):
        day.buy("cork-wind", mw="50.001", price=1)
    day.buy("cork-wind", mw=50, price=1)

    assert day.resting("buy") == [("o1", 100), ("o3", 50)]


@pytest.mark.parametrize(
    ("terms", "code"),
    [
        ({"mw": 0}, "volume_not_positive"),
        ({"mw": -1}, "volume_not_positive"),
        ({"price": "500.01"}, "price_over_cap"),
        ({"price": "-500.01"}, "price_under_floor"),
        ({"condition": "GTD"}, "bad_expiry"),
        ({"expires": "2027-01-11 15:00"}, "bad_expiry"),
        ({"condition": "GTD", "expires": "2027-01-11 13:50"}, "already_expired"),
        ({"service": "XOR"}, "unknown_service"),
        ({"service": "SOR"}, "not_procured"),
        ({"period": 49}, "unknown_period"),
        ({"quality": "dynamic"}, "unknown_quality"),
    ],
)
def test_a_bad_order_is_refused_with_its_cause(day, terms, code):
    with refused(code):
        day.buy("cork-wind", **{"mw": 1, "price": 1} | terms)


def sell_in(periods):
    return PlaceOrders("evening", "cork-wind", DAY, periods, "POR", Side.SELL, 100, 20_000)


def test_orders_over_several_periods_fill_each_on_its_own(day):
    day.award("cork-wind", mw=20, period=PERIOD + 1)
    day.buy("bray-battery", mw=20, price=1)

    entry = day.send(sell_in((PERIOD, PERIOD + 1)), by="cork")

    assert [trade.seller.order for trade in of_kind(entry, Traded)] == ["evening/39"]
    assert day.resting("sell", period=PERIOD + 1) == [("evening/40", 20)]


@pytest.mark.parametrize(
    ("periods", "code"),
    [((39, 40), "over_position"), ((39, 39), "bad_periods"), ((), "bad_periods")],
)
def test_if_one_period_is_invalid_no_order_is_placed(day, periods, code):
    day.award("cork-wind", mw=19, period=40)
    day.publish()

    with refused(code):
        day.send(sell_in(periods), by="cork")

    assert day.resting("sell") == []
