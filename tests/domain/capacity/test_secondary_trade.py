from datetime import date, time
from random import Random

import pytest
from msgspec.structs import replace

from gatebook.domain.capacity.projects.commissioning import RecordCommissioning
from gatebook.domain.capacity.projects.termination import TerminateProject, TerminationCause
from gatebook.domain.capacity.secondary.clearing import SecondaryAuctionCleared, Tranche, cross
from gatebook.domain.capacity.secondary.interim import (
    CancelPlannedOutage,
    NotifyInterimTrade,
    RecordPlannedOutage,
)
from gatebook.domain.capacity.secondary.orders import PermitSecondaryTrade, WithdrawSecondaryOrder
from gatebook.domain.capacity.secondary.products import CancelSecondaryAuction, ProposeProduct
from gatebook.domain.capacity.secondary.terms import ProductType
from gatebook.domain.refusals import RefusedError
from gatebook.domain.shared.organisations import SuspendOrganisation
from tests.capacity_year import REGULATOR
from tests.secondary_year import SecondaryYear


@pytest.fixture
def year(tmp_path):
    year = SecondaryYear(tmp_path)
    with year.log:
        yield year


@pytest.fixture
def interim(tmp_path):
    year = SecondaryYear(tmp_path, secondary_auctions=False)
    with year.log:
        yield year


def refused(text):
    return pytest.raises(RefusedError, match=text)


def notify(year, mw, from_day=date(2018, 10, 1)):
    year.send(NotifyInterimTrade("cork-gas", from_day, mw * 1000), by="cork")


def outage(year, starts, ends):
    year.send(RecordPlannedOutage("cork-gas", year.local(starts), year.local(ends)))


@pytest.mark.parametrize(
    ("sent", "asked_month", "month"), [("10-16", 10, 11), ("10-17", 10, 12), ("10-02", 12, 12)]
)
def test_an_interim_notice_holds_from_the_first_month_after_ten_working_days(
    interim, sent, asked_month, month
):
    """29 October is a holiday, so the tenth working day after the 16th is the 31st."""
    interim.at(f"2018-{sent} 12:00")

    notify(interim, 30, date(2018, asked_month, 15))

    assert list(interim.capacity.interim_notices["cork-gas"]) == [date(2018, month, 1)]


def test_a_planned_outage_is_offset_at_the_average_price_of_the_units_awards(interim):
    notify(interim, 30)
    outage(interim, "2018-10-30 08:00", "2018-11-02 08:00")

    interim.at("2018-11-03 12:00")

    times = ("10-30 08:00", "10-31 23:00", "11-02 07:30", "11-02 08:00")
    assert [interim.net_mw("cork-gas", f"2018-{each}") for each in times] == [100, 70, 70, 100]
    assert interim.trades("interim") == [("cork-gas", -30, 30_000)]


def test_an_offset_stops_at_zero_and_a_notice_of_zero_switches_it_off(interim):
    notify(interim, 500)
    notify(interim, 0, date(2018, 12, 1))
    outage(interim, "2018-11-29 08:00", "2018-12-02 08:00")

    interim.at("2018-12-03 12:00")

    assert [interim.net_mw("cork-gas", f"2018-{d} 12:00") for d in ("11-30", "12-01")] == [0, 100]


def test_an_outage_that_runs_into_a_capacity_year_is_offset_from_its_first_instant(tmp_path):
    year = SecondaryYear(tmp_path, secondary_auctions=False, now="2018-08-01 12:00")
    with year.log:
        notify(year, 30)
        outage(year, "2018-09-29 08:00", "2018-10-02 08:00")

        year.at("2018-10-03 12:00")

    assert year.net_mw("cork-gas", "2018-09-30 23:00") == 70


def test_a_cancelled_outage_is_not_offset(interim):
    notify(interim, 30)
    outage(interim, "2018-11-05 08:00", "2018-11-06 08:00")
    with refused("overlaps another"):
        outage(interim, "2018-11-06 07:30", "2018-11-07 08:00")

    interim.send(CancelPlannedOutage("cork-gas", interim.local("2018-11-05 08:00")))
    interim.at("2018-11-07 12:00")

    assert interim.trades("interim") == []


def test_the_interim_arrangement_ends_with_the_first_day_of_secondary_auctions(interim):
    notify(interim, 30)
    interim.rules(date(2018, 11, 10), secondary_auctions=True)
    outage(interim, "2018-11-08 08:00", "2018-11-12 08:00")
    with refused("no secondary auctions"):
        interim.schedule("2018-11-09")

    interim.at("2018-11-13 12:00")

    assert [interim.net_mw("cork-gas", f"2018-11-{d} 12:00") for d in ("09", "10")] == [70, 100]
    with refused("secondary auctions instead"):
        notify(interim, 10)


def test_only_a_product_that_the_regulator_approved_is_auctioned(year):
    year.send(ProposeProduct(ProductType("daily", 1, 100)))

    with refused("no approved product"):
        year.schedule(product="daily")


def test_the_information_pack_comes_twenty_working_days_before_the_gate(year):
    with refused("from 2018-10-31 on"):
        year.schedule(gate="2018-10-30 12:00")

    assert year.schedule(gate="2018-10-31 12:00") == "CS1"


def test_a_peak_product_moves_obligation_in_the_peak_hours_of_working_days_only(year):
    year.product(ProductType("peak", 7, 100_000_00, time(17), time(19), True))
    auction = year.schedule(product="peak")
    year.bid(auction, "cork-gas", (9000, 10))
    year.sell(auction, "mayo-gas", (9000, 10))

    year.clear()

    times = ("05 16:30", "05 17:00", "09 18:30", "09 19:00", "10 17:00")
    assert [year.net_mw("cork-gas", f"2018-11-{t}") for t in times] == [100, 90, 90, 100, 100]


def test_all_trade_at_one_price_and_sterling_converts_at_the_packs_rate(year):
    auction = year.schedule()
    year.bid(auction, "cork-gas", (50_000, 50), (5000, 60))
    year.sell(auction, "mayo-gas", (10_000, 30))
    year.sell(auction, "derry-gas", (16_000, 40))

    year.clear()

    assert year.logged(SecondaryAuctionCleared) == [
        SecondaryAuctionCleared(auction, 20_000_00, 50_000)
    ]
    assert year.trades("secondary") == [
        ("cork-gas", -50, 20_000),
        ("derry-gas", 20, 20_000),
        ("mayo-gas", 30, 20_000),
    ]


def test_clearing_equals_matching_one_kilowatt_at_a_time():
    random = Random(7)
    for _ in range(500):
        bids, offers = (
            [
                Tranche(random.randrange(6), f"{side}{number}", random.randint(1, 9))
                for number in range(random.randrange(6))
            ]
            for side in "bs"
        )
        wanted = sorted((b.price_cents for b in bids for _ in range(b.volume_kw)), reverse=True)
        asked = sorted(s.price_cents for s in offers for _ in range(s.volume_kw))
        matched = sum(bid >= offer for bid, offer in zip(wanted, asked, strict=False))

        price_cents, changes = cross(bids, offers)

        assert price_cents == (max(asked[:matched] + wanted[matched:]) if matched else None)
        for sign, side, ranked in ((-1, bids, wanted), (1, offers, asked)):
            for each in side:
                share = ranked[:matched].count(each.price_cents) / ranked.count(each.price_cents)
                assert abs(sign * changes[each.unit] - share * each.volume_kw) < 1
            assert sum(sign * changes[each.unit] for each in side) == matched


@pytest.mark.parametrize(
    ("steps", "rule"),
    [
        ((), "1 to 5 steps"),
        ([(10, mw) for mw in range(1, 7)], "1 to 5 steps"),
        (((10, 5), (10, 5)), "volume must rise"),
        (((10, 5), (11, 6)), "must not rise"),
        (((100_001, 5),), "cap of 100000.00"),
    ],
)
def test_an_order_is_refused_with_the_rule_that_it_breaks(year, steps, rule):
    with refused(rule):
        year.bid(year.schedule(), "cork-gas", *steps)


def test_a_buyers_limit_counts_its_bids_in_open_auctions_for_the_same_time(year):
    first, overlapping, later = (year.schedule(f"2018-11-{day}") for day in ("05", "11", "12"))
    year.bid(first, "cork-gas", (100, 70))

    with refused("is 30 MW"):
        year.bid(overlapping, "cork-gas", (100, 31))
    year.bid(later, "cork-gas", (100, 100))
    year.send(WithdrawSecondaryOrder(later, "cork-gas"), by="cork")
    year.send(CancelSecondaryAuction(first, "Not needed"))
    year.bid(overlapping, "cork-gas", (100, 100))


def test_a_sellers_limit_counts_its_awards_and_its_offers_in_open_auctions(year):
    first, second = year.schedule(), year.schedule()
    year.sell(first, "mayo-gas", (100, 60))

    with refused("is 20 MW"):
        year.sell(second, "mayo-gas", (100, 21))


def test_the_load_following_factor_scales_up_what_a_unit_can_sell(year):
    auction = year.schedule(load_following_ppm=800_000)

    with refused("is 25 MW"):
        year.sell(auction, "cork-gas", (100, 26))
    with refused("is 56.25 MW"):
        year.sell(auction, "cork-gas", (100, 57), above_derated=True)


def test_a_unit_trades_above_its_derated_capacity_on_seventy_days_a_year(year):
    year.product(ProductType("long", 63, 100_000_00))
    long, week = year.schedule("2019-01-01", "long"), year.schedule("2019-04-01")
    year.bid(long, "mayo-gas", (100, 0.001))
    year.sell(long, "cork-gas", (100, 5), above_derated=True)
    year.sell(week, "cork-gas", (100, 5), above_derated=True)
    with refused("on 70 days a year"):
        year.sell(year.schedule("2019-04-02"), "cork-gas", (100, 5), above_derated=True)

    year.clear()

    assert len(year.capacity.days_above_derated["cork-gas"]) == 63
    again, more = (year.schedule(f"2019-05-0{day}", gate="2018-12-10 12:00") for day in (1, 2))
    year.sell(again, "cork-gas", (100, 5), above_derated=True)
    with refused("on 70 days a year"):
        year.sell(more, "cork-gas", (100, 5), above_derated=True)


def test_a_buyer_declares_a_reason_and_only_a_variable_unit_pleads_variable_output(year):
    auction = year.schedule()

    with refused("must declare a legitimate reason"):
        year.bid(auction, "cork-gas", (100, 5), reason=None)
    with refused("only a variable unit"):
        year.bid(auction, "cork-gas", (100, 5), reason="variable_output")
    year.bid(auction, "mayo-wind", (100, 5), reason="variable_output")


def test_the_regulators_approval_must_cover_every_day_of_the_product(year):
    auction, first = year.schedule(), date(2018, 11, 5)
    year.send(PermitSecondaryTrade("cork-gas", first, date(2018, 11, 10), "Fire"), by=REGULATOR)
    with refused("has not approved"):
        year.bid(auction, "cork-gas", (100, 5), reason="regulator_approved")

    year.send(PermitSecondaryTrade("cork-gas", first, date(2018, 11, 11), "Fire"), by=REGULATOR)
    year.bid(auction, "cork-gas", (100, 5), reason="regulator_approved")


def test_unwinding_goes_back_to_the_award_and_no_later_than_two_working_days_before(year):
    first = year.schedule()
    in_time, late = (year.schedule(gate=f"2018-11-0{day} 12:00") for day in (1, 2))
    year.bid(first, "cork-gas", (100, 15))
    year.sell(first, "mayo-gas", (100, 15))
    year.clear()

    with refused("2 working days"):
        year.bid(late, "mayo-gas", (100, 15), reason="unwinding")
    with refused("is 15 MW"):
        year.bid(in_time, "mayo-gas", (100, 16), reason="unwinding")
    year.bid(in_time, "mayo-gas", (100, 15), reason="unwinding")


def test_the_order_of_a_unit_that_is_suspended_at_the_gate_does_not_trade(year):
    auction = year.schedule()
    year.bid(auction, "cork-gas", (100, 15))
    year.sell(auction, "mayo-gas", (100, 15))
    year.send(SuspendOrganisation("mayo", "Unpaid"))

    year.clear()

    assert year.trades("secondary") == []


def test_capacity_is_neither_bought_nor_sold_until_it_is_commissioned(year):
    auction = year.schedule(load_following_ppm=500_000)
    for order in (year.bid, year.sell):
        with refused("commissioned capacity is 0 MW"):
            order(auction, "kerry-new", (100, 1))

    year.send(RecordCommissioning("kerry-new", 30_000))

    with refused("is 30 MW"):
        year.bid(auction, "kerry-new", (100, 31))
    with refused("is 10 MW"):
        year.sell(auction, "kerry-new", (100, 11))


def test_what_a_unit_has_shed_is_reversed_when_its_award_is_terminated(year):
    auction = year.schedule()
    year.send(RecordCommissioning("kerry-new", 30_000))
    year.bid(auction, "kerry-new", (100, 20))
    year.sell(auction, "mayo-gas", (100, 20))
    year.at("2018-11-07 12:00")

    year.send(TerminateProject("CP1", TerminationCause.ADMINISTRATIVE, "Insolvent"), by=REGULATOR)

    assert [year.net_mw("kerry-new", f"2018-11-0{day} 12:00") for day in (7, 8)] == [10, 0]
    assert year.net_mw("mayo-gas", "2018-11-08 12:00") == 40
    assert year.trades("reversal") == [("kerry-new", 20, 0)]


def test_a_closed_year_keeps_only_the_notice_that_is_still_in_force(interim):
    interim.rules(billing=replace(interim.capacity.rules.billing, corrections_close_days=40))
    for month in (date(2019, 1, 1), date(2019, 3, 1), date(2019, 11, 1)):
        notify(interim, 10, month)

    interim.at("2020-01-02 09:00")

    notices = interim.capacity.interim_notices["cork-gas"]
    assert list(notices) == [date(2019, 3, 1), date(2019, 11, 1)]
