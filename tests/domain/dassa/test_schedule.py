from contextlib import closing
from datetime import date, time
from itertools import pairwise

import pytest

from gatebook.domain.dassa.auction import AuctionClosed
from gatebook.domain.dassa.opening import SetRules
from gatebook.domain.dassa.publication import AuctionPublished
from gatebook.domain.dassa.rules import Bundle, Member, RuleChanges, Service
from gatebook.domain.dassa.schedule import AuctionScheduled
from gatebook.domain.quantities import TIME
from tests.trading_day import DAY, TradingDay, local, refused


def change(day, from_day, **changes):
    day.send(SetRules(RuleChanges(**changes), from_day))


def open_days(day):
    return [when.day for when, each in day.state.dassa.days.items() if each.stage == "bidding"]


def test_the_preset_has_the_seven_reserve_services(day):
    names = day.state.dassa.rules_on(DAY).names

    assert names == ["FFR", "POR", "SOR", "TOR1", "TOR2", "RRS", "RRD"]


def test_the_gate_is_at_twenty_past_one_and_results_follow_half_an_hour_later(day):
    day.award("cork-wind", mw=10)

    day.at("2027-01-11 18:00")

    assert [entry.at for entry in day.entries(AuctionClosed)] == [local("2027-01-11 13:20")]
    assert [entry.at for entry in day.entries(AuctionPublished)] == [local("2027-01-11 13:50")]


def test_a_venue_founded_at_the_gate_starts_with_the_next_auction(tmp_path):
    day = TradingDay(tmp_path, starts="2027-01-11 13:20")

    with closing(day.log):
        assert open_days(day) == [13, 14, 15]


def test_a_year_of_auctions_is_scheduled_with_no_help_no_gap_and_gates_at_local_time(tmp_path):
    day = TradingDay(tmp_path, starts="2025-12-31 09:00")
    with closing(day.log):
        day.at("2026-12-28 14:00")
        auctions = {auction.day: auction for auction in day.logged(AuctionScheduled)}
        closed_at = [TIME.text(entry.at) for entry in day.entries(AuctionClosed)]

    assert len(auctions) == 366
    assert all(one.ends_at == other.starts_at for one, other in pairwise(auctions.values()))
    lengths = {when: len(auction.calendar.periods) for when, auction in auctions.items()}
    odd = {when: length for when, length in lengths.items() if length != 48}
    assert odd == {date(2026, 3, 29): 46, date(2026, 10, 25): 50}
    assert {
        "2026-03-28T13:20:00Z",
        "2026-03-29T12:20:00Z",
        "2026-10-24T12:20:00Z",
        "2026-10-25T13:20:00Z",
    } <= set(closed_at)


def test_period_fifty_of_the_long_day_trades_until_ninety_minutes_before_it(tmp_path):
    day = TradingDay(tmp_path, starts="2026-10-24 09:00", day=date(2026, 10, 25))
    with closing(day.log):
        day.award("cork-wind", mw=10, period=50)
        day.at("2026-10-25 20:59")
        day.sell("cork-wind", mw=1, price=1, period=50)

        day.at("2026-10-25 21:00")

        with refused("gate_closed"):
            day.sell("cork-wind", mw=1, price=1, period=50)


def test_the_operator_chooses_how_many_auctions_are_open(day):
    day.rules(days_ahead=5)
    day.at("2027-01-11 13:20")

    assert open_days(day) == [13, 14, 15, 16, 17]


def test_a_rule_applies_from_its_day_and_not_before(day):
    change(day, date(2027, 1, 13), services=(Service("POR", price_cap_cents=1000),))

    day.bid("cork-wind", (11, 10))
    day.day = date(2027, 1, 13)

    with refused("price_over_cap"):
        day.bid("cork-wind", (11, 10))


def test_a_rule_for_a_day_not_yet_scheduled_waits_for_it(day):
    change(day, date(2027, 1, 20), period_minutes=15)

    day.at("2027-01-18 09:00")

    lengths = {when.day: len(each.calendar.periods) for when, each in day.state.dassa.days.items()}
    assert lengths == {18: 48, 19: 48, 20: 96, 21: 96}


def test_a_change_also_goes_into_later_rules_that_are_already_planned(day):
    change(day, date(2027, 2, 1), max_steps=5)

    day.rules(tick_cents=10)

    now, later = (day.state.dassa.rules_on(when) for when in (DAY, date(2027, 2, 1)))
    assert (now.tick_cents, now.max_steps) == (10, 10)
    assert (later.tick_cents, later.max_steps) == (10, 5)


def test_rules_cannot_change_once_a_days_gate_has_closed(day):
    day.at("2027-01-11 13:20")

    with refused("rules_too_late"):
        change(day, DAY, max_steps=5)
    day.rules(max_steps=5)

    assert day.state.dassa.days[DAY].rules.max_steps == 10
    assert day.state.dassa.days[date(2027, 1, 13)].rules.max_steps == 5


def test_a_moved_gate_closes_once_at_its_new_time(day):
    day.rules(gate=time(13, 40))

    day.at("2027-01-11 18:00")

    assert [entry.at for entry in day.entries(AuctionClosed)] == [local("2027-01-11 13:40")]


def test_moving_the_start_of_the_day_leaves_no_gap(day):
    change(day, date(2027, 1, 13), day_starts=time(0))

    days = [each.calendar for each in day.state.dassa.days.values()]
    assert [len(each.periods) for each in days] == [48, 50, 48]
    assert all(one.ends_at == other.starts_at for one, other in pairwise(days))


def test_a_planned_change_may_not_put_its_first_gate_after_delivery_has_begun(day):
    day.rules(day_starts=time(16))

    with refused("bad_rules"):
        change(day, date(2027, 2, 1), day_starts=time(23), gate=time(18), publication=time(19))


@pytest.mark.parametrize(
    "changes",
    [
        {"services": (Service("POR", price_cap_cents=400),)},
        {"services": (Service("SOR"),)},
        {"services": (Service("POR", qualities=("slow", "fast")),)},
        {"period_minutes": 15},
        {"gate": time(8)},
    ],
)
def test_new_rules_may_not_void_or_reinterpret_what_has_been_accepted(day, changes):
    day.bid("cork-wind", (5, 10))

    with refused("rules_conflict"):
        day.rules(**changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"services": ()},
        {"services": (Service("POR"), Service("POR"))},
        {"services": (Service("POR", price_cap_cents=1, price_floor_cents=2),)},
        {"services": (Service("POR", qualities=("fast", "fast")),)},
        {"bundles": (Bundle("ALONE", (Member("POR"),)),)},
        {"period_minutes": 0},
        {"days_ahead": 0},
        {"max_steps": 0},
        {"tick_cents": 0},
        {"publication": time(13, 20)},
        {"publication": time(21, 30)},
        {"lapse_closes_minutes": 91},
    ],
)
def test_rules_that_cannot_work_are_refused(day, changes):
    with refused("bad_rules"):
        day.rules(**changes)


def test_a_bundle_is_made_of_services_that_exist(day):
    with refused("unknown_service"):
        day.rules(bundles=(Bundle("ODD", (Member("POR"), Member("XOR"))),))
