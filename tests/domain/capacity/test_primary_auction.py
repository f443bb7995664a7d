"""A primary auction from its announcement to the register, and the market's own calendar."""

from datetime import date

import pytest
from msgspec import msgpack
from msgspec.structs import replace

from gatebook.domain.capacity.auction.announcements import (
    CapacityAuctionAnnounced,
    ReviseInformationPack,
)
from gatebook.domain.capacity.auction.clearing import (
    CapacityAuctionCleared,
    ProvisionalResult,
    RecordCapacityClearing,
)
from gatebook.domain.capacity.auction.publication import CapacityResultsPublished
from gatebook.domain.capacity.auction.terms import AuctionTimes
from gatebook.domain.capacity.auction.timetable import (
    AnnulCapacityAuction,
    ApproveCapacityResults,
    ApproveQualification,
    CapacityAuctionAnnulled,
    RerunCapacityAuction,
)
from gatebook.domain.capacity.enforcement import ProposeEnforcement
from gatebook.domain.capacity.months import CapacityYearClosed
from gatebook.domain.capacity.projects.security import RecordSecurity, SecurityForm
from gatebook.domain.capacity.state import Capacity, EnforcementOrder, OrderKind
from gatebook.domain.refusals import RefusedError
from gatebook.domain.solving import SolverReport, SolveStatus
from tests.capacity_auction import (
    NEW,
    allow_ten_years,
    announce_for,
    close_without_a_worker,
    three_units,
)
from tests.capacity_year import AUCTION, REGULATOR, CapacityYear
from tests.trading_day import cents, kw

REPORT = SolverReport("test", SolveStatus.TIME_LIMIT, 1_000)
ANNUL = AnnulCapacityAuction(AUCTION, "Offers were shared.")
AGAIN = ("2018-02-05 10:00", "2018-02-09 10:00", "2018-03-01 12:00", "2018-03-08 12:00")
RERUN = RerunCapacityAuction(AUCTION, AuctionTimes(*map(CapacityYear.local, AGAIN)))


@pytest.fixture
def year(tmp_path):
    year = CapacityYear(tmp_path)
    with year.log:
        yield year


def refused(code, text=""):
    return pytest.raises(RefusedError, match=text or None, check=lambda e: e.refusal.code == code)


def trades(year):
    held = (trade for own in year.capacity.trades.values() for trade in own.values())
    return sorted((each.unit, each.volume_kw / 1000, each.price_cents / 100) for each in held)


def test_an_auction_keeps_to_the_rulebooks_first_timetable(year):
    year.announce()
    times = {
        "assessing": "2017-08-03 17:00",
        "reviewing": "2017-10-06 12:00",
        "submitted": "2017-11-17 12:00",
        "qualified": "2017-12-01 12:00",
        "offering": "2017-12-11 10:00",
        "provisional": "2017-12-15 10:00",
        "published": "2018-01-25 12:00",
    }
    for stage, time in times.items():
        year.reach(stage)
        assert year.state.core.now == year.local(time), stage


@pytest.mark.parametrize(
    ("terms", "code", "cause"),
    [
        ({"later": -1}, "bad_timetable", "in the future"),
        ({"demand": [(0, 10)]}, "bad_demand", "2 to 50 corners"),
        ({"demand": [(5, 10), (9, 10)]}, "bad_demand", "start at 0 MW"),
        ({"demand": [(0, 10), (9, 11)]}, "bad_demand", "dearer"),
        ({"demand": [(0, 120_001), (9, 0)]}, "bad_demand", "above the auction price cap"),
        ({"minima": [("Atlantis", 5)]}, "unknown", "area Atlantis"),
        ({"minima": [("NI", 5), ("NI", 6)]}, "bad_constraint", "twice"),
    ],
)
def test_an_announcement_that_cannot_work_is_refused(year, terms, code, cause):
    with refused(code, cause):
        year.announce(**terms)


def test_auctions_take_turns_and_no_name_is_used_twice(year):
    year.announce()

    with refused("already_registered"):
        year.announce(later=1)
    with refused("bad_timetable", "T-1 for that year is not over"):
        year.announce("another")
    with refused("bad_timetable", "overlaps auction T-1"):
        announce_for(year, "T-4", 2021)
    with refused("bad_timetable", "before the capacity year starts"):
        announce_for(year, "late", 2017)


def test_an_auction_keeps_the_rules_of_the_day_it_was_announced(year):
    year.announce()
    year.apply("cork-gas")
    year.rules(existing_price_cap_cents=cents(10))
    year.offer("cork-gas", (40_000, 100))
    year.announce("next", later=1)

    caps = [e.rules.existing_price_cap_cents for e in year.logged(CapacityAuctionAnnounced)]
    assert caps == [cents(40_000), cents(10)]


@pytest.mark.parametrize(
    "change",
    [
        {"most_steps": 0},
        {"clearance_ratio_ppm": 1_000_001},
        {"existing_price_cap_cents": cents(120_001)},
        {"classes": ()},
        {"sterling_rate_ppm": 0},
    ],
)
def test_rules_that_cannot_work_are_refused(year, change):
    with refused("bad_rules"):
        year.rules(**change)


def test_the_pack_can_be_revised_until_offers_open(year):
    year.announce()
    auction = year.reach("qualified")
    revise = ReviseInformationPack(AUCTION, replace(auction.pack, rate_ppm=800_000))
    year.send(revise, by=REGULATOR)
    year.reach("offering")

    assert auction.pack.rate_ppm == 800_000
    assert year.refusal(revise).code == "out_of_stage"


def test_an_auction_whose_qualification_is_not_approved_by_the_gate_is_annulled_for_good(year):
    year.announce()
    year.apply("cork-gas")
    year.at("2017-12-15 10:00")

    assert "not approved" in year.logged(CapacityAuctionAnnulled)[0].reason
    assert year.refusal(ApproveQualification(AUCTION), by=REGULATOR).code == "out_of_stage"
    assert year.refusal(RERUN, by=REGULATOR).code == "bad_timetable"


def test_each_participant_is_told_only_its_own_provisional_result(year):
    three_units(year).reach("provisional")

    told = {e.organisation: [c.unit for c in e.cleared] for e in year.logged(ProvisionalResult)}
    assert told == {"belfast": ["belfast-gas"], "cork": ["cork-gas"], "mayo": ["mayo-gas"]}
    assert trades(year) == []


def test_results_are_published_and_registered_at_their_time_once_approved(year):
    three_units(year).reach("provisional")
    assert year.refusal(ApproveCapacityResults(AUCTION)).code == "not_permitted"
    year.reach("approved")
    assert trades(year) == []
    assert year.refusal(ANNUL, by=REGULATOR).code == "out_of_stage"

    year.reach("published")

    assert trades(year) == [
        ("belfast-gas", 30, 30_000),
        ("cork-gas", 100, 20_000),
        ("mayo-gas", 20, 20_000),
    ]
    (result,) = year.logged(CapacityResultsPublished)
    assert (result.price_cents, result.sterling_price_cents) == (cents(20_000), cents(18_000))
    assert result.average_price_cents == cents(22_000)
    assert result.sterling_average_price_cents == cents(19_800)
    assert (result.volume_kw, result.units_offering, result.units_awarded) == (kw(150), 3, 3)


def test_a_constraint_that_cannot_be_met_is_published(year):
    three_units(year, northern_mw=130).reach("published")

    (unmet,) = year.logged(CapacityResultsPublished)[0].unmet
    assert (unmet.area, unmet.volume_kw) == ("NI", kw(30))


def test_results_wait_for_a_late_regulator(year):
    three_units(year).at("2018-03-01 09:00")
    assert trades(year) == []

    year.reach("published")

    assert year.state.core.now == year.local("2018-03-01 09:00")


def test_results_that_are_not_approved_before_the_year_begins_are_annulled(year):
    three_units(year).at("2018-09-30 23:00")

    assert year.capacity.auctions[AUCTION].stage == "annulled"
    assert trades(year) == []


def test_an_annulled_auction_is_run_again_with_the_same_qualification_and_new_offers(year):
    three_units(year).reach("provisional")
    assert year.refusal(RERUN, by=REGULATOR).code == "out_of_stage"
    year.send(ANNUL, by=REGULATOR)
    year.send(RERUN, by=REGULATOR)
    year.offer("mayo-gas", (1_000, 100))
    year.offer("belfast-gas", (1_800, 100))
    year.reach("published")

    assert trades(year) == [("belfast-gas", 50, 2_000), ("mayo-gas", 100, 2_000)]
    assert year.state.core.now == year.local(AGAIN[2])


@pytest.mark.parametrize("stage", ["provisional", "approved"])
def test_no_award_goes_to_a_unit_that_was_terminated_after_the_gate(year, stage):
    three_units(year).reach(stage)
    order = EnforcementOrder(OrderKind.TERMINATION, "mayo", "Insolvent.")
    year.send(ProposeEnforcement(order), by=REGULATOR)

    if stage == "provisional":
        assert year.refusal(ApproveCapacityResults(AUCTION), by=REGULATOR).code == "stale_result"
    else:
        year.at("2018-01-25 12:00")
        assert "mayo" not in year.logged(CapacityAuctionAnnulled)[0].reason
    assert trades(year) == []


def test_what_a_t4_auction_bought_is_not_sold_again_at_t1(year):
    announce_for(year, "T-4", 2021, mw=60)
    year.apply("cork-gas", auction="T-4")
    year.offer("cork-gas", (10, 100), auction="T-4")
    year.reach("published", "T-4")
    year.announce(later=3)
    year.apply("cork-gas")

    with refused("bad_offer", "existing capacity is 40"):
        year.offer("cork-gas", (10, 41))
    year.reach("published")

    assert trades(year) == [("cork-gas", 40, 40_000), ("cork-gas", 60, 10)]


def test_an_offer_for_several_years_must_fit_in_each_of_them(year):
    announce_for(year, "T-4", 2021, mw=30)
    year.apply("cork-new", 0, 50, auction="T-4")
    year.offer("cork-new", (10, 50, *NEW), auction="T-4")
    year.reach("published", "T-4")
    year.send(RecordSecurity("CP1", cents(2_000_000), SecurityForm.CASH, "deposit"))
    year.announce(later=1)
    year.apply("cork-new", 0, 50)
    allow_ten_years(year, "cork-new")

    with refused("bad_offer", "only 20.* MW of it is not yet sold for the year from 2021"):
        year.offer("cork-new", (10, 21, *NEW, 3))
    year.offer("cork-new", (10, 20, *NEW, 10), (20, 50, *NEW, 2))
    year.reach("published")

    assert sorted(mw for _, mw, _ in trades(year)) == [20, 30, 30]


@pytest.mark.parametrize(
    "cleared_mw",
    [(30, 100), (30, 101, 19), (30, 100, -1), (0, 100, 50), (30, 100, 20, 0)],
    ids=["too few", "more than offered", "negative", "an area left short", "too many"],
)
def test_a_workers_answer_that_breaks_a_rule_changes_nothing(year, cleared_mw):
    answer = close_without_a_worker(three_units(year))

    assert answer(RecordCapacityClearing(AUCTION, 1, tuple(map(kw, cleared_mw)), REPORT))
    assert year.capacity.auctions[AUCTION].stage == "clearing"


def test_an_answer_is_taken_once_and_only_from_a_worker_and_its_gap_is_kept(year):
    answer = close_without_a_worker(three_units(year))
    good = RecordCapacityClearing(AUCTION, 1, (kw(30), kw(100), kw(20)), REPORT)

    assert answer(good, by=year.state.core.parties.user("cork")).code == "not_permitted"
    assert answer(replace(good, round=2)).code == "not_awaited"
    assert answer(good) is None
    assert answer(good).code == "not_awaited"
    assert year.logged(CapacityAuctionCleared)[0].report == REPORT


def test_the_market_survives_a_snapshot_at_each_stage(year):
    three_units(year)
    for stage in ("offering", "provisional", "approved", "published"):
        year.reach(stage)

        assert msgpack.decode(msgpack.encode(year.capacity), type=Capacity) == year.capacity


def test_a_year_leaves_memory_once_it_can_no_longer_be_corrected(year):
    year.rules(billing=replace(year.capacity.rules.billing, corrections_close_days=40))
    three_units(year).reach("published")
    year.at("2019-11-01 09:00")
    assert trades(year)

    year.at("2019-12-01 09:00")

    assert [each.year for each in year.logged(CapacityYearClosed)] == [2016, 2017, 2018]
    assert (trades(year), year.capacity.auctions) == ([], {})
    assert year.capacity.today == date(2019, 12, 1)
    with refused("already_registered"):
        year.announce(later=3)
