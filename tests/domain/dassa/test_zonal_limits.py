import pytest

from gatebook.domain.dassa.bilateral import ProposeTrade
from gatebook.domain.dassa.recalls import RecallTrade
from gatebook.domain.dassa.rules import Pricing, Substitution
from gatebook.domain.dassa.state import Deal
from gatebook.domain.dassa.transfers import Right, Traded
from tests.trading_day import DAY, PERIOD, cancellations, fills, of_kind, refused


def north_with_surplus(day, mw):
    day.require("POR", zone="NI", mw=120)
    day.award("belfast-battery", mw=120 + mw)
    day.award("dublin-gas", mw=150)


def test_case_zc_a_trade_that_would_leave_northern_ireland_short_is_cut_to_its_surplus(day):
    north_with_surplus(day, mw=10)
    day.sell("belfast-battery", mw=30, price="1.50")

    trades = day.buy("cork-wind", mw=30, price="1.50")

    assert fills(trades) == [("belfast-battery", "cork-wind", 10)]
    assert (day.resting("sell"), day.resting("buy")) == ([("o1", 20)], [("o2", 20)])


def test_case_xc_with_no_zonal_limit_at_stake_both_buyers_are_approved(day):
    day.award("dublin-c", mw=30, service="TOR2")
    day.buy("belfast-a", mw=15, price=1, service="TOR2")
    day.buy("cork-b", mw=15, price=1, service="TOR2")

    trades = day.sell("dublin-c", mw=30, price=1, service="TOR2")

    assert fills(trades) == [("dublin-c", "belfast-a", 15), ("dublin-c", "cork-b", 15)]


def test_case_yc_a_zones_minimum_of_dynamic_response_is_kept_whatever_its_static(day):
    day.require("FFR", zone="NI", quality="dynamic", mw=20)
    day.award("belfast-battery", mw=25, service="FFR", quality="dynamic")
    day.award("derry-demand", mw=100, service="FFR", quality="static")
    day.unit("cork-battery", quality="dynamic")
    day.sell("belfast-battery", mw=25, price=1, service="FFR", quality="dynamic")
    day.sell("derry-demand", mw=100, price=1, service="FFR", quality="static")

    dynamic = day.buy("cork-battery", mw=25, price=1, service="FFR", quality="dynamic")
    static = day.buy("cork-battery", mw=100, price=1, service="FFR", quality="static")

    assert fills(dynamic) == [("belfast-battery", "cork-battery", 5)]
    assert fills(static) == [("derry-demand", "cork-battery", 100)]


def test_a_trade_is_cut_to_what_the_buyers_zone_may_still_take(day):
    day.require("POR", zone="NI", max_mw=8)
    day.award("dublin-gas", mw=50)
    day.buy("belfast-battery", mw=30, price=1)

    assert fills(day.sell("dublin-gas", mw=30, price=1)) == [("dublin-gas", "belfast-battery", 8)]


def test_matching_goes_on_past_a_blocked_order_which_keeps_its_place(day):
    north_with_surplus(day, mw=0)
    day.sell("belfast-battery", mw=10, price=1)
    day.sell("dublin-gas", mw=20, price=2)

    south = day.buy("cork-wind", mw=10, price=2)
    north = day.buy("derry-wind", mw=10, price=2)

    assert fills(south) == [("dublin-gas", "cork-wind", 10)]
    assert fills(north) == [("belfast-battery", "derry-wind", 10)]


def test_a_fok_order_does_not_count_blocked_volume(day):
    north_with_surplus(day, mw=10)
    day.sell("belfast-battery", mw=8, price=1)
    day.sell("belfast-battery", mw=8, price=1)

    entry = day.order("buy", "cork-wind", mw=11, price=1, condition="FOK")

    assert cancellations(entry) == [("o3", "killed")]
    assert day.resting("sell") == [("o1", 8), ("o2", 8)]


def test_a_zone_that_is_already_short_may_get_better_and_not_worse(day):
    north_with_surplus(day, mw=0)
    day.lapse("belfast-battery", mw=20)
    day.sell("belfast-battery", mw=5, price=1)
    day.buy("cork-wind", mw=5, price=1)
    day.sell("dublin-gas", mw=10, price=2)

    trades = day.buy("derry-wind", mw=12, price=2)

    assert fills(trades) == [("belfast-battery", "derry-wind", 5), ("dublin-gas", "derry-wind", 7)]
    assert day.resting("buy") == [("o2", 5)]


def north_is_full(day):
    """Buyers in the north stand crossed with a seller in the south."""
    day.require("POR", zone="NI", max_mw=50)
    day.award("belfast-battery", mw=50)
    day.award("dublin-gas", mw=50)
    day.buy("derry-wind", mw=5, price=2)
    day.sell("dublin-gas", mw=10, price=1)
    day.buy("newry-wind", mw=5, price=3)


def test_when_a_lapse_makes_room_blocked_orders_match_by_priority_at_the_older_price(day):
    north_is_full(day)

    trades = of_kind(day.lapse("belfast-battery", mw=7), Traded)

    assert fills(trades) == [("dublin-gas", "newry-wind", 5), ("dublin-gas", "derry-wind", 2)]
    assert [trade.price_cents for trade in trades] == [100, 200]


def test_a_bilateral_trade_makes_room(day):
    north_is_full(day)
    deal = Deal(
        "belfast-battery", day.unit("belfast-south", zone="IE"), DAY, (PERIOD,), "POR", 3000
    )

    trades = of_kind(day.send(ProposeTrade(deal), by="belfast"), Traded)

    assert fills(trades[1:]) == [("dublin-gas", "newry-wind", 3)]


def test_a_recall_makes_room(day):
    north_is_full(day)
    day.lapse("belfast-battery", mw=5)

    trades = of_kind(day.send(RecallTrade("T1", "The wrong unit.")), Traded)

    assert fills(trades) == [("dublin-gas", "derry-wind", 5)]


def test_a_trade_in_one_quality_makes_room_in_the_book_of_another(day):
    static, dynamic = ({"service": "FFR", "quality": name} for name in ("static", "dynamic"))
    day.require("FFR", zone="NI", mw=20)
    day.award("derry-demand", mw=20, **static)
    day.award("cork-battery", mw=20, **dynamic)
    day.unit("belfast-battery", quality="dynamic")
    day.sell("derry-demand", mw=10, price=1, **static)
    day.buy("sligo-demand", mw=10, price=1, **static)
    day.sell("cork-battery", mw=6, price=1, **dynamic)

    trades = day.buy("belfast-battery", mw=6, price=1, **dynamic)

    assert fills(trades) == [
        ("cork-battery", "belfast-battery", 6),
        ("derry-demand", "sligo-demand", 6),
    ]


def test_room_never_lets_an_organisation_trade_with_itself(day):
    north_is_full(day)
    day.buy(day.unit("dublin-north", zone="NI"), mw=5, price=4)

    entry = day.lapse("belfast-battery", mw=5)

    assert cancellations(entry) == [("o4", "self_trade")]
    assert fills(of_kind(entry, Traded)) == [("dublin-gas", "newry-wind", 5)]


def test_the_right_to_a_zonal_price_travels_with_the_order_lowest_paid_first(day):
    day.rules(pricing=Pricing.ZONAL)
    day.require("POR", zone="NI", mw=20)
    day.award("belfast-battery", mw=20, price=25)
    day.award("dublin-gas", mw=30, price=10)
    day.sell("dublin-gas", mw=10, price=1)

    (northward,) = day.buy("belfast-battery", mw=10, price=1)
    day.sell("belfast-battery", mw=15, price=1)
    (onward,) = day.buy("derry-wind", mw=15, price=1)

    assert northward.rights == (Right(10_000, 1000),)
    assert onward.rights == (Right(10_000, 1000), Right(5000, 2500))
    assert day.product().positions["belfast-battery"].rights == {2500: 15_000}


@pytest.mark.parametrize(("buyer", "trades"), [("cork-wind", 1), ("belfast-wind", 0)])
def test_with_identical_providers_only_an_order_stays_in_its_zone(day, buyer, trades):
    day.rules(substitution=Substitution.IDENTICAL)
    day.award("dublin-gas", mw=10)
    day.sell("dublin-gas", mw=10, price=1)

    assert len(day.buy(buyer, mw=10, price=1)) == trades


def test_with_identical_providers_only_a_better_quality_may_not_buy(day):
    day.rules(substitution=Substitution.IDENTICAL)
    day.award("dublin-demand", mw=10, service="FFR", quality="static")
    day.unit("cork-battery", quality="dynamic")

    with refused("not_qualified"):
        day.buy("cork-battery", mw=10, price=1, service="FFR", quality="static")
