from datetime import date

import pytest

from gatebook.domain.dassa.bids import BidsAccepted, SubmitBids, WithdrawBids
from gatebook.domain.dassa.lots import Bid, Step
from gatebook.domain.dassa.qualifications import SetDistributionCap
from tests.trading_day import DAY, PERIOD, of_kind, refused


def standing(day):
    return list(day.state.dassa.days[DAY].bids)


def test_a_later_bid_replaces_the_earlier(day):
    day.require("POR", mw=50)
    day.bid("cork-wind", (5, 30))

    day.bid("cork-wind", (7, 10))

    assert day.held("cork-wind") == 10
    assert day.product().prices[""] == 700


def test_a_bid_is_in_time_a_microsecond_before_the_gate_and_late_at_it(day):
    day.require("POR", mw=50)
    day.at("2027-01-11 13:19:59.999999")
    day.bid("cork-wind", (5, 10))

    day.at("2027-01-11 13:20")

    with refused("gate_closed"):
        day.bid("cork-wind", (5, 20))
    with refused("gate_closed"):
        day.send(WithdrawBids(DAY, "cork-wind"), by="cork")
    assert day.held("cork-wind") == 10


def test_bids_are_withdrawn_by_service_by_period_or_altogether(day):
    for service in ("POR", "SOR"):
        for period in (1, 2):
            day.bid("cork-wind", (5, 10), service=service, period=period)

    day.send(WithdrawBids(DAY, "cork-wind", "POR", 1), by="cork")
    assert standing(day) == [("POR", 2), ("SOR", 1), ("SOR", 2)]
    day.send(WithdrawBids(DAY, "cork-wind", period=2), by="cork")
    assert standing(day) == [("SOR", 1)]
    day.send(WithdrawBids(DAY, "cork-wind"), by="cork")
    assert standing(day) == []
    with refused("no_bids"):
        day.send(WithdrawBids(DAY, "cork-wind"), by="cork")


def test_a_price_over_the_cap_is_refused_with_the_cap_named(day):
    day.bid("cork-wind", (500, 10))

    with refused("price_over_cap") as caught:
        day.bid("cork-wind", ("500.01", 10))

    assert "500.00" in caught.refusal.message


@pytest.mark.parametrize(
    ("steps", "code"),
    [
        ([], "bad_bid"),
        ([(5, 10), (4, 20)], "bad_bid"),
        ([(5, 10), (6, 10)], "bad_bid"),
        ([(5, 10), (6, 9)], "bad_bid"),
        ([(5, 0), (6, 10)], "bad_bid"),
        ([(5, -10)], "bad_bid"),
        ([(step, step) for step in range(1, 12)], "bad_bid"),
        ([("-0.01", 10)], "price_under_floor"),
        ([(5, "200.001")], "over_qualification"),
    ],
)
def test_a_bid_must_be_a_rising_supply_function_that_the_unit_can_meet(day, steps, code):
    with refused(code):
        day.bid("cork-wind", *steps)


def test_ten_steps_are_allowed_and_may_share_a_price(day):
    entry = day.bid("cork-wind", *((5, mw) for mw in range(1, 11)))

    assert len(of_kind(entry, BidsAccepted)[0].bids[0].steps) == 10


@pytest.mark.parametrize(
    ("step", "code"),
    [(("5.05", 10), "price_off_tick"), ((5, "10.5"), "volume_off_step"), ((5, 4), "bad_bid")],
)
def test_the_operator_sets_the_tick_the_volume_step_and_the_least_step(day, step, code):
    day.rules(tick_cents=10, volume_step_kw=1000, min_step_kw=5000)

    with refused(code):
        day.bid("cork-wind", step)


@pytest.mark.parametrize(
    ("bad", "code"),
    [
        (Bid("XOR", 1, (Step(500, 1000),)), "unknown_service"),
        (Bid("POR", 49, (Step(500, 1000),)), "unknown_period"),
        (Bid("POR", 1, (Step(500, 1000),), "dynamic"), "unknown_quality"),
        (Bid("POR", 1, (Step(500, 1000),), cap_kw=-1), "volume_negative"),
        (Bid("SOR", 1, (Step(600, 1000),)), "bad_bid"),
    ],
)
def test_one_bad_bid_refuses_them_all(day, bad, code):
    good = Bid("SOR", 1, (Step(500, 1000),))

    with refused(code):
        day.send(SubmitBids(DAY, day.unit("cork-wind"), (good, bad)), by="cork")

    assert standing(day) == []


@pytest.mark.parametrize(
    ("when", "code"), [(date(2027, 1, 15), "unknown_day"), (date(2027, 1, 11), "day_over")]
)
def test_a_bid_needs_an_auction(day, when, code):
    day.day = when

    with refused(code):
        day.bid("cork-wind", (5, 10))


def test_a_zero_volume_bid_wins_nothing_and_sets_no_price(day):
    day.require("POR", mw=50)
    day.bid("sligo-wind", (5, 10))

    day.bid("cork-wind", (90, 0))

    assert day.held("cork-wind") == 0
    assert day.product().prices[""] == 500


def test_a_zero_volume_bid_may_not_stand_beside_another(day):
    day.bid("cork-battery", (5, 10), service="FFR", quality="dynamic")

    with refused("bad_bid"):
        day.bid("cork-battery", (5, 0), service="FFR", quality="static")


@pytest.mark.parametrize(("divisible", "won"), [(True, 15), (False, 10)])
def test_volume_above_a_bids_cap_stays_out_of_the_auction(day, divisible, won):
    day.require("POR", mw=50)

    day.bid("cork-wind", (5, 10), (6, 20, divisible), cap_mw=15)

    assert day.held("cork-wind") == won


def test_a_unit_bids_only_for_services_that_it_is_qualified_for(day):
    day.qualify("cork-wind", mw=0)

    with refused("not_qualified"):
        day.bid("cork-wind", (5, 0))


def test_a_unit_cannot_bid_above_its_quality(day):
    day.unit("cork-demand", quality="static")

    with refused("not_qualified"):
        day.bid("cork-demand", (5, 10), service="FFR", quality="dynamic")


def test_bids_at_two_qualities_share_one_qualification(day):
    day.unit("cork-battery", mw=30, quality="dynamic")
    day.bid("cork-battery", (9, 20), service="FFR", quality="dynamic")

    with refused("over_qualification"):
        day.bid("cork-battery", (5, 11), service="FFR", quality="static")
    day.bid("cork-battery", (5, 10), service="FFR", quality="static")

    assert len(day.state.dassa.days[DAY].bids["FFR", PERIOD]["cork-battery"]) == 2


def test_the_lowest_of_the_distribution_operators_caps_holds_until_it_is_lifted(day):
    day.send(SetDistributionCap(day.unit("cork-wind"), 50_000))
    day.send(SetDistributionCap("cork-wind", 20_000, "POR"))
    day.qualify("cork-wind", mw=300)

    def limit(service):
        with refused("over_qualification") as caught:
            day.bid("cork-wind", (5, 999), service=service)
        return caught.refusal.values["limit"]

    assert (limit("POR"), limit("SOR")) == ("20", "50")
    day.send(SetDistributionCap("cork-wind", None, "POR"))
    assert limit("POR") == "50"
    day.send(SetDistributionCap("cork-wind"))
    assert limit("POR") == "300"
