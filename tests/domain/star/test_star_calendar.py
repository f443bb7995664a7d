"""Which auctions are open, when their gates close, and the operator's changes to both."""

from datetime import date

import pytest

from gatebook.domain.star.amendments import MoveDeliveryEnd, MoveGate, SetStarDemand
from gatebook.domain.star.opening import SetStarRules
from gatebook.domain.star.products import Demand, Need, Tariff
from gatebook.domain.star.rules import StarRuleChanges
from gatebook.domain.star.timetable import CancelStarAuction
from tests.star_week import MONTH, WEEK, StarWeek, line
from tests.trading_day import refused


@pytest.fixture
def week(tmp_path):
    return StarWeek(tmp_path)


def open_auctions(week):
    return sorted(name for name, each in week.star.auctions.items() if each.stage == "open")


def days(week, auction):
    terms = week.star.auctions[auction].terms
    return str(terms.first_day), str(terms.last_day)


def test_the_next_four_weeks_and_the_next_month_are_open(week):
    assert open_auctions(week) == [*(f"FCR-2027-W0{n}" for n in (2, 3, 4, 5)), MONTH]
    assert days(week, WEEK) == ("2027-01-11", "2027-01-17")
    assert days(week, MONTH) == ("2027-02-01", "2027-02-28")


@pytest.mark.parametrize(
    ("eve", "midnight", "auction"),
    [("2027-01-24", "2027-01-25", "FCR-2027-W08"), ("2027-03-31", "2027-04-01", "R3-2027-05")],
)
def test_another_auction_opens_as_a_week_or_a_month_begins(tmp_path, eve, midnight, auction):
    week = StarWeek(tmp_path, f"{eve} 23:59")
    assert auction not in week.star.auctions

    week.at(f"{midnight} 00:00")

    assert auction in open_auctions(week)


def test_a_period_whose_gate_is_past_when_the_market_opens_is_left_out(tmp_path):
    week = StarWeek(tmp_path, "2027-01-14 14:00")

    assert open_auctions(week) == [f"FCR-2027-W0{n}" for n in (4, 5, 6)]


@pytest.mark.parametrize(
    ("opened", "auction", "gate"),
    [
        pytest.param("2027-01-04", WEEK, "2027-01-07 10:00", id="thursday"),
        pytest.param("2027-05-03", "FCR-2027-W19", "2027-05-05 10:00", id="ascension"),
        pytest.param("2026-12-21", "FCR-2026-W53", "2026-12-24 10:00", id="week 53"),
        pytest.param("2027-01-04", MONTH, "2027-01-14 14:00", id="15th on a friday"),
        pytest.param("2027-02-01", "R3-2027-03", "2027-02-18 14:00", id="15th on a monday"),
        pytest.param("2027-08-02", "R3-2027-09", "2027-08-12 14:00", id="15th on a sunday"),
        pytest.param("2024-08-01", "R3-2024-09", "2024-08-14 14:00", id="assumption"),
    ],
)
def test_a_gate_is_on_its_thursday_or_the_working_day_before(tmp_path, opened, auction, gate):
    week = StarWeek(tmp_path, f"{opened} 09:00")

    assert week.star.auctions[auction].terms.gate_at == week.local(gate)


@pytest.mark.parametrize(
    ("opened", "auction", "gate"),
    [
        pytest.param("2027-01-04", WEEK, "2027-01-08 10:00", id="friday"),
        pytest.param("2026-04-29", "FCR-2026-W19", "2026-05-02 10:00", id="labour day"),
        pytest.param("2027-01-13", MONTH, "2027-01-21 14:00", id="a week later"),
        pytest.param("2020-05-13", "R3-2020-06", "2020-05-20 14:00", id="ascension"),
    ],
)
def test_a_second_round_has_a_standard_gate_too(tmp_path, opened, auction, gate):
    week = StarWeek(tmp_path, f"{opened} 09:00")

    week.reach("ended", auction)

    assert week.star.auctions[f"{auction}-2"].terms.gate_at == week.local(gate)


def test_offers_are_taken_until_the_gate_wherever_it_is_moved(week):
    week.send(MoveGate(WEEK, week.local("2027-01-07 11:30"), "The link is down."))
    week.at("2027-01-07 11:29")
    week.offer("ghent", line(FCR_200=(10, "5")), auction=WEEK)

    week.at("2027-01-07 11:30")

    with refused("gate_closed"):
        week.offer("ghent", line(FCR_200=(12, "5")), auction=WEEK)
    with refused("out_of_stage"):
        week.send(MoveGate(WEEK, week.local("2027-01-08 10:00"), "Too late."))


@pytest.mark.parametrize("gate", ["2027-01-04 09:00", "2027-01-10 21:00"])
def test_a_gate_cannot_move_into_the_past_or_leave_no_time_for_results(week, gate):
    with refused("bad_timetable"):
        week.send(MoveGate(WEEK, week.local(gate), "Planning."))


def test_the_next_period_makes_up_for_one_that_is_lengthened(week):
    week.send(MoveDeliveryEnd(WEEK, date(2027, 1, 19), "Planning."))

    assert days(week, WEEK) == ("2027-01-11", "2027-01-19")
    assert days(week, "FCR-2027-W03") == ("2027-01-20", "2027-01-24")


def test_a_period_that_starts_early_keeps_the_standard_gate_of_its_second_round(week):
    week.send(MoveDeliveryEnd(WEEK, date(2027, 1, 16), "Planning."))

    week.reach("ended", "FCR-2027-W03")

    assert week.star.auctions["FCR-2027-W03-2"].terms.gate_at == week.local("2027-01-15 10:00")


@pytest.mark.parametrize(
    ("auction", "last_day", "code"),
    [
        (WEEK, date(2027, 1, 10), "bad_timetable"),
        (WEEK, date(2027, 1, 13), "bad_timetable"),
        (WEEK, date(2027, 1, 24), "bad_timetable"),
        (WEEK, date.max, "bad_timetable"),
        ("FCR-2027-W05", date(2027, 2, 8), "bad_amendment"),
    ],
)
def test_each_period_keeps_a_day_and_its_results_before_delivery(week, auction, last_day, code):
    with refused(code):
        week.send(MoveDeliveryEnd(auction, last_day, "Planning."))


def test_an_auction_keeps_the_rules_with_which_it_opened(week):
    week.send(SetStarRules(StarRuleChanges(price_cap_cents=10_00, weeks_open=5)))

    week.offer("ghent", line(FCR_200=(10, "11")), auction="FCR-2027-W05")
    with refused("bad_offer_line"):
        week.offer("ghent", line(FCR_200=(10, "11")), auction="FCR-2027-W06")


@pytest.mark.parametrize(
    "rows", [[(Need.R3, 1000)], [(Need.FCR, 1500)], [(Need.FCR, -1000)], [(Need.R2, 1000)] * 2]
)
def test_demand_is_for_the_auctions_own_products_once_and_in_whole_mw(week, rows):
    with refused("bad_amendment"):
        week.send(SetStarDemand(WEEK, tuple(Demand(need, Tariff.BASE, kw) for need, kw in rows)))


def test_a_cancelled_auction_awards_nothing_and_has_no_second_round(week):
    week.offer("ghent", line(FCR_200=(10, "5")), auction=WEEK)
    week.reach("selected", WEEK)

    week.send(CancelStarAuction(WEEK, "The demand was wrong."))
    week.at("2027-01-09 09:00")

    assert not week.star.awards
    assert f"{WEEK}-2" not in week.star.auctions
