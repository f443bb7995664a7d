"""Chapter 7 and the appendix's cases for final assignment."""

from decimal import Decimal

import pytest

from gatebook.domain.dassa.auction import AbandonAuction, Abandonment
from gatebook.domain.dassa.delivery.grid import SetLineLimit
from gatebook.domain.dassa.lots import Bid, Step
from gatebook.domain.dassa.rules import BoughtVolume, Bundle, Member, Service
from gatebook.domain.dassa.settlement.supply import adjusted_supply
from gatebook.domain.shared.units import ReinstateUnit, SuspendUnit
from tests.trading_day import cents, kw


def curve(*steps, confirmed, available, bought=None):
    """The adjusted supply function, as (price, MW)."""
    bids = [Bid("POR", 1, tuple(Step(cents(p), kw(mw)) for p, mw in steps))] if steps else []
    bought = bought and (cents(bought[0]), kw(bought[1]))
    pieces = adjusted_supply(bids, kw(confirmed), kw(available), (cents(7), ""), bought)
    merged = {}
    for price_cents, _, volume_kw in pieces:
        merged[price_cents // 100] = merged.get(price_cents // 100, 0) + volume_kw // 1000
    return list(merged.items())


def test_the_last_step_of_thirty_is_extended_from_fifty_mw_to_the_seventy_five_available():
    assert curve((20, 25), (30, 50), confirmed=0, available=75) == [(20, 25), (30, 50)]


def test_a_bid_of_eighty_five_mw_is_cropped_to_the_seventy_five_available():
    assert curve((20, 50), (30, 85), confirmed=0, available=75) == [(20, 50), (30, 25)]


def test_only_what_is_available_beyond_the_confirmed_order_is_offered():
    assert curve((20, 50), (30, 85), confirmed=60, available=75) == [(30, 15)]
    assert curve((20, 50), confirmed=50, available=40) == []


def test_a_unit_with_no_bid_is_offered_at_the_default_price():
    assert curve(confirmed=0, available=40) == [(7, 40)]


def test_a_zero_volume_bid_prices_all_that_is_available():
    assert curve((12, 0), confirmed=0, available=40) == [(12, 40)]


def test_from_seventy_five_to_ninety_five_mw_a_buyer_is_offered_at_its_own_thirty_five():
    assert curve((20, 50), (35, 95), confirmed=75, available=95) == [(35, 20)]


def test_the_other_option_prices_bought_volume_at_the_clearing_price_of_fifty():
    supply = curve((20, 50), (35, 95), confirmed=75, available=95, bought=(50, 85))

    assert supply == [(35, 10), (50, 10)]


def short_by(day, mw, service="POR", unit="kerry-gas", price=5, **product):
    """A holder wins this volume and lapses it all."""
    day.award(unit, mw, price, service=service, **product)
    day.declare(unit, 0, service)
    return lambda: day.lapse(unit, mw, service=service, **product)


@pytest.mark.parametrize(
    ("option", "paid"), [(BoughtVolume.OFFERED, 35), (BoughtVolume.CLEARING, 50)]
)
def test_a_unit_that_won_fifty_and_bought_thirty_five_is_confirmed_for_seventy_five(
    day, option, paid
):
    day.rules(bought_volume=option)
    day.bid("cork-gas", (20, 50), (35, 95), cap_mw=50)
    day.bid("kerry-gas", (50, 45))
    day.require(mw=95)
    day.sell("kerry-gas", mw=35, price=0)
    day.buy("cork-gas", mw=35, price=0)
    day.lapse("kerry-gas", mw=10)
    day.notify("cork-gas", 125)
    day.declare("cork-gas", 95)

    run = day.settle()

    assert run.of("cork-gas", "confirmed") == [("confirmed", "notification_compatible", 75, 3750)]
    assert run.assigned() == {"cork-gas": (20, paid)}


def test_a_congested_zone_is_passed_over_and_the_price_is_forty_five(day):
    """Case XD."""
    lapse = short_by(day, 50, "TOR2")
    day.bid("belfast-gas", (40, 50), service="TOR2")
    day.bid("cork-gas", (45, 50), service="TOR2")
    day.declare("belfast-gas", 50, "TOR2")
    day.declare("cork-gas", 50, "TOR2")
    lapse()
    assert day.settle().assigned() == {"belfast-gas": (50, 40)}

    day.send(SetLineLimit(day.day, 0, zone="NI"))
    assert day.settle().assigned() == {"cork-gas": (50, 45)}

    day.send(SetLineLimit(day.day, None, zone="NI"))
    day.send(SetLineLimit(day.day, kw(20), unit="belfast-gas"))
    assert day.settle().assigned() == {"belfast-gas": (20, 45), "cork-gas": (30, 45)}


def test_a_line_limit_does_not_touch_the_auction_or_a_secondary_trade(day):
    """Cases XB and XC."""
    day.send(SetLineLimit(day.day, 0, zone="NI"))
    day.require("TOR2", mw=80)
    day.bid("kerry-gas", (1, 30), service="TOR2")
    day.bid("belfast-gas", (40, 50), service="TOR2")
    day.bid("cork-gas", (45, 50), service="TOR2")
    assert day.held("belfast-gas", service="TOR2") == 50

    day.buy("belfast-gas", mw=15, price=1, service="TOR2")
    day.buy("cork-gas", mw=15, price=1, service="TOR2")
    trades = day.sell("kerry-gas", mw=30, price=1, service="TOR2")

    assert [trade.volume_kw for trade in trades] == [15_000, 15_000]


def test_northern_irelands_minimum_is_met_by_the_dearer_unit_there(day):
    """Case ZD: 150 MW stand in Ireland and 90 in Northern Ireland, of 150 and 120."""
    day.require(mw=150, zone="IE")
    day.require(mw=120, zone="NI")
    lapse = short_by(day, 30, unit="newry-gas")
    for unit, mw in (("kerry-gas", 150), ("derry-gas", 90)):
        day.award(unit, mw)
        day.notify(unit, 10)
        day.declare(unit, mw)
    for unit, price in (("cork-gas", 20), ("belfast-gas", 25)):
        day.bid(unit, (price, 30))
        day.declare(unit, 30)
    lapse()

    assert day.settle().assigned() == {"belfast-gas": (30, 25)}


def test_a_minimum_of_dynamic_response_is_met_by_the_dearer_dynamic_unit(day):
    """Case YD."""
    day.require("FFR", mw=30, zone="NI", quality="dynamic")
    lapse = short_by(day, 30, "FFR", "newry-battery", quality="dynamic")
    day.bid("derry-demand", (20, 30), service="FFR")
    day.bid("cork-battery", (22, 30), service="FFR", quality="dynamic")
    day.bid("belfast-battery", (25, 30), service="FFR", quality="dynamic")
    for unit in ("derry-demand", "cork-battery", "belfast-battery"):
        day.declare(unit, 30, "FFR")
    lapse()

    assert day.settle().assigned() == {"belfast-battery": (30, 25)}


def test_a_bundles_minimum_is_met_by_one_unit_for_all_its_services(day):
    day.rules(bundles=(Bundle("FAST", (Member("POR"), Member("SOR"))),))
    day.require("FAST", mw=10)
    for service in ("POR", "SOR"):
        day.bid("kerry-gas", (1, 10), service=service)
        day.bid("cork-gas", (6, 10), service=service)
        day.declare("cork-gas", 10, service)
    day.bid("sligo-gas", (2, 10))
    day.declare("sligo-gas", 10)
    day.lapse("kerry-gas", 10, service="FAST")

    assert day.settle().assigned() == {"cork-gas": (10, 12)}


def test_everyone_in_merit_gets_the_marginal_price_and_the_event_scalar_applies(day):
    lapse = short_by(day, 30)
    day.bid("mayo-wind", (6, 0))
    day.bid("cork-gas", (8, 5), (9, 100), cap_mw=5)
    day.bid("sligo-gas", (10, 100))
    for unit, mw in (("mayo-wind", 12), ("cork-gas", 100), ("sligo-gas", 100)):
        day.declare(unit, mw)
    day.scalar("mayo-wind", "event", "0.5")
    day.scalar("mayo-wind", "availability", "0.1")
    lapse()

    run = day.settle()

    assert run.assigned() == {"mayo-wind": (12, 9), "cork-gas": (18, 9)}
    assert run.of("mayo-wind", "final_assignment") == [("final_assignment", "in_merit", 12, 54)]


def test_an_indivisible_step_is_cut_to_the_deficit_and_equal_prices_share_it(day):
    lapse = short_by(day, 30)
    for unit, mw in (("cork-gas", 100), ("sligo-gas", 50)):
        day.bid(unit, (8, mw, False))
        day.declare(unit, mw)
    lapse()

    assert day.settle().assigned() == {"cork-gas": (20, 8), "sligo-gas": (10, 8)}


def test_a_negative_price_does_not_buy_more_than_the_deficit(day):
    day.rules(services=(Service("POR", price_floor_cents=-1000),))
    lapse = short_by(day, 30)
    day.bid("mayo-wind", (-2, 0))
    day.declare("mayo-wind", 100)
    lapse()

    assert day.settle().assigned() == {"mayo-wind": (30, -2)}


def test_a_unit_that_lapsed_is_paid_no_more_than_the_clearing_price(day):
    lapse = short_by(day, 30)
    day.declare("kerry-gas", 10)
    day.bid("cork-gas", (9, 100))
    day.declare("cork-gas", 100)
    lapse()

    run = day.settle()

    assert run.assigned() == {"kerry-gas": (10, 5), "cork-gas": (20, 9)}
    assert run.of("kerry-gas", "final_assignment")[0][1] == "capped_after_lapse"


def test_the_deficit_counts_volume_moved_unavailable_undelivered_and_never_bought(day):
    for unit in ("kerry-gas", "sligo-gas", "clare-gas"):
        day.award(unit, 30)
        day.notify(unit, 100)
        day.declare(unit, 26 if unit == "sligo-gas" else 30)
    day.require(mw=98)
    day.declare("mayo-wind", 200)
    day.on_the_day("19:00")
    day.dispatch("kerry-gas", 171)
    day.frequency_event("18:20", "clare-gas", 10, 8)

    assert day.settle().assigned() == {"mayo-wind": (1 + 4 + 2 + 8, 1)}


def test_a_lapse_within_what_the_auction_bought_over_leaves_no_deficit(day):
    day.require(mw=25)
    day.bid("kerry-gas", (5, 30, False))
    day.notify("kerry-gas", 100)
    day.declare("kerry-gas", 200)
    day.lapse("kerry-gas", 5)

    assert day.settle().assignments == []


def test_a_unit_that_failed_an_event_was_suspended_or_did_not_declare_is_not_assigned(day):
    lapse = short_by(day, 30)
    for unit in ("cork-gas", "sligo-gas"):
        day.declare(unit, 100)
    day.unit("mayo-wind")
    lapse()
    day.send(SuspendUnit("sligo-gas", "Failed its test."))
    day.on_the_day("19:00")
    day.send(ReinstateUnit("sligo-gas"))
    day.frequency_event("18:20", "cork-gas", 10, 0)

    run = day.settle()

    assert run.assigned() == {}
    assert [(d.volume_kw, d.unmet_kw) for d in run.assignments[0].deficits] == [(30_000, 30_000)]
    assert [gap.what for gap in run.statement("mayo").gaps] == ["availability declaration"]


def test_a_qualification_lowered_later_does_not_reach_back(day):
    lapse = short_by(day, 30)
    day.declare("cork-gas", 100)
    lapse()
    day.qualify("cork-gas", 20)
    day.on_the_day("19:00")
    day.qualify("cork-gas", 0)

    assert day.settle().assigned() == {"cork-gas": (20, 1)}


@pytest.mark.parametrize(
    ("cause", "assigned"),
    [
        (Abandonment.SUSPENDED, {"cork-gas": (15, 1), "sligo-gas": (15, 1)}),
        (Abandonment.FAILED, {"cork-gas": (20, Decimal("9.5")), "sligo-gas": (10, Decimal("9.5"))}),
    ],
)
def test_a_suspended_auction_pays_the_default_price_and_a_failed_one_clears_its_bids(
    day, cause, assigned
):
    day.require(mw=30)
    for unit, price in (("cork-gas", 8), ("sligo-gas", "9.50")):
        day.bid(unit, (price, 20))
        day.declare(unit, 20)
    day.send(AbandonAuction(day.day, cause, "Called off."))

    assert day.settle().assigned() == assigned
