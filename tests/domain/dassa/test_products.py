import pytest

from gatebook.domain.dassa.halts import HaltTrading
from gatebook.domain.dassa.rules import Bundle, Member
from tests.trading_day import fills, refused

STATIC = {"service": "FFR", "quality": "static"}
DYNAMIC = {"service": "FFR", "quality": "dynamic"}


@pytest.fixture
def bundled(day):
    """A unit in the north holds 30 MW of POR and SOR as one bundle."""
    day.rules(bundles=(Bundle("BOTH", (Member("POR"), Member("SOR"))),))
    day.require("BOTH", mw=30)
    for service in ("POR", "SOR"):
        day.bid("belfast-battery", (5, 30), service=service)
    return day


@pytest.mark.parametrize("mw", [30, 12])
def test_table_4_a_bundle_trades_whole_or_in_part_by_volume(bundled, mw):
    bundled.sell("belfast-battery", mw=mw, price=1, service="BOTH")

    bundled.buy("cork-battery", mw=mw, price=1, service="BOTH")

    assert bundled.held("cork-battery", service="BOTH") == mw
    assert bundled.held("belfast-battery", service="BOTH") == 30 - mw


def test_table_4_a_single_service_cannot_be_sold_out_of_a_bundle(bundled):
    with refused("over_position"):
        bundled.sell("belfast-battery", mw=1, price=1, service="POR")


def test_the_buyer_of_a_bundle_must_be_able_to_provide_every_service_in_it(bundled):
    bundled.qualify("cork-battery", mw=9, service="SOR")

    with refused("over_qualification") as caught:
        bundled.buy("cork-battery", mw=10, price=1, service="BOTH")

    assert caught.refusal.values["service"] == "SOR"


def test_capacity_is_not_sold_once_in_a_bundle_and_again_singly(bundled):
    with refused("over_qualification"):
        bundled.buy("belfast-battery", mw=171, price=1, service="POR")
    bundled.buy("belfast-battery", mw=170, price=1, service="POR")

    with refused("over_qualification"):
        bundled.buy("belfast-battery", mw=1, price=1, service="BOTH")


def test_a_bundle_counts_towards_the_zonal_minimum_of_each_of_its_services(bundled):
    bundled.require("SOR", zone="NI", mw=26)
    bundled.sell("belfast-battery", mw=30, price=1, service="BOTH")

    trades = bundled.buy("cork-battery", mw=30, price=1, service="BOTH")

    assert fills(trades) == [("belfast-battery", "cork-battery", 4)]


def test_halting_a_service_halts_the_bundles_that_hold_it(bundled):
    bundled.send(HaltTrading("A bad price.", service="SOR"))

    with refused("market_halted"):
        bundled.sell("belfast-battery", mw=1, price=1, service="BOTH")


def test_a_better_quality_may_buy_and_the_order_keeps_its_own_quality(day):
    day.award("dublin-demand", mw=10, **STATIC)
    day.unit("cork-battery", quality="dynamic")
    day.sell("dublin-demand", mw=10, price=1, **STATIC)

    day.buy("cork-battery", mw=10, price=1, **STATIC)

    with refused("over_position"):
        day.sell("cork-battery", mw=10, price=1, **DYNAMIC)
    day.sell("cork-battery", mw=10, price=1, **STATIC)
    (onward,) = day.buy("sligo-demand", mw=10, price=1, **STATIC)
    assert onward.quality == "static"


def test_a_lower_quality_may_not_buy(day):
    day.award("cork-battery", mw=10, **DYNAMIC)

    with refused("not_qualified"):
        day.buy("dublin-demand", mw=10, price=1, **DYNAMIC)


def test_orders_at_two_qualities_share_one_qualification(day):
    day.award("cork-battery", mw=150, **DYNAMIC)

    with refused("over_qualification"):
        day.buy("cork-battery", mw=51, price=1, **STATIC)
