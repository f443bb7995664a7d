import pytest

from gatebook.domain.dassa.auction import (
    AbandonAuction,
    Abandonment,
    AuctionAbandoned,
    RecordClearing,
)
from gatebook.domain.dassa.lots import Allocation
from gatebook.domain.dassa.publication import (
    AuctionPublished,
    Awarded,
    DeclareScarcity,
    ResultPublished,
)
from gatebook.domain.dassa.rules import Pricing
from gatebook.domain.solving import SolverReport, SolveStatus
from gatebook.engine.founding import resume
from gatebook.engine.local import LocalEngine
from gatebook.engine.snapshots import restore
from tests.trading_day import DAY, PERIOD, in_mw, local, refused


def awards(day):
    day.publish()
    return {won.unit: (in_mw(won.volume_kw), won.price_cents) for won in day.logged(Awarded)}


def result(day):
    day.publish()
    (published,) = day.logged(ResultPublished)
    return published


def with_no_worker_until(day, text):
    day.engine.sequencer.clock.now = local(text)
    day.engine.sequencer.tick()


def record(day, *accepted_kw):
    report = SolverReport("paper", SolveStatus.OPTIMAL, 0)
    command = RecordClearing(DAY, PERIOD, "POR", Allocation(accepted_kw), report)
    return day.engine.sequencer.submit(day.state.core.parties.user("worker"), "", command)


def case_zb(day):
    day.require("POR", mw=270)
    day.require("POR", zone="IE", mw=150)
    day.require("POR", zone="NI", mw=120)
    day.bid("dublin-gas", (10, 150))
    day.bid("derry-gas", (12, 90))
    day.bid("cork-a", (20, 30))
    day.bid("belfast-b", (25, 30))


def test_case_zb_a_dearer_unit_clears_to_meet_northern_irelands_minimum(day):
    case_zb(day)

    assert awards(day) == {
        "dublin-gas": (150, 2500),
        "derry-gas": (90, 2500),
        "belfast-b": (30, 2500),
    }


def test_case_zb_under_zonal_prices_only_northern_ireland_is_paid_the_dearer_price(day):
    day.rules(pricing=Pricing.ZONAL)
    case_zb(day)

    assert awards(day) == {
        "dublin-gas": (150, 1000),
        "derry-gas": (90, 2500),
        "belfast-b": (30, 2500),
    }


def test_case_yb_a_dearer_unit_clears_to_meet_a_zones_minimum_of_dynamic_response(day):
    day.require("FFR", mw=30)
    day.require("FFR", zone="NI", quality="dynamic", mw=30)
    day.bid("derry-demand", (5, 30), service="FFR", quality="static")
    day.bid("cork-a", (20, 30), service="FFR", quality="dynamic")
    day.bid("belfast-b", (25, 30), service="FFR", quality="dynamic")

    assert awards(day) == {"belfast-b": (30, 2500)}


def test_a_rounding_crumb_does_not_set_the_price(day):
    day.require("POR", mw="0.8")
    day.bid("cork-wind", (10, "0.7"))
    day.bid("sligo-wind", (20, "0.1"))
    day.bid("dublin-gas", (500, 1))

    assert {price for _, price in awards(day).values()} == {2000}


def test_results_stay_sealed_and_books_shut_until_publication(day):
    day.award("cork-wind", mw=10)

    day.at("2027-01-11 13:49:59")

    assert day.logged(Awarded) == day.logged(ResultPublished) == []
    with refused("not_published"):
        day.state.dassa.product(DAY, PERIOD, "POR", "")


def test_short_supply_is_all_bought_and_the_shortfall_is_published(day):
    day.require("POR", mw=50)
    day.bid("cork-wind", (5, 30))

    assert awards(day) == {"cork-wind": (30, 500)}
    assert [in_mw(shortfall.volume_kw) for shortfall in result(day).shortfalls] == [20]
    assert (result(day).volume_kw, result(day).scarce) == (30_000, False)


@pytest.mark.parametrize(("required", "price_cents"), [(50, 50_000), (30, 500)])
def test_declared_scarcity_pays_the_cap_only_where_supply_falls_short(day, required, price_cents):
    day.require("POR", mw=required)
    day.bid("cork-wind", (5, 30))
    day.at("2027-01-11 13:30")

    day.send(DeclareScarcity(DAY, "POR", (PERIOD,), "A cold, still evening."))

    assert awards(day) == {"cork-wind": (30, price_cents)}
    assert {price.price_cents for price in result(day).prices} == {price_cents}


@pytest.mark.parametrize(
    "command",
    [
        DeclareScarcity(DAY, "POR", (PERIOD,), "Too late."),
        AbandonAuction(DAY, Abandonment.SUSPENDED, "Too late."),
    ],
)
def test_published_results_are_final(day, command):
    day.publish()

    with refused("auction_over"):
        day.send(command)


@pytest.mark.parametrize("when", ["2027-01-11 12:00", "2027-01-11 13:30"])
def test_an_abandoned_auction_awards_nothing_and_the_next_goes_ahead(day, when):
    day.award("cork-wind", mw=10)
    day.at(when)

    day.send(AbandonAuction(DAY, Abandonment.SUSPENDED, "Capacity was withheld."))
    day.at("2027-01-12 14:00")

    assert day.logged(Awarded) == []
    assert [published.day.day for published in day.logged(AuctionPublished)] == [13]
    with refused("not_published"):
        day.buy("cork-wind", mw=1, price=1)


def test_an_abandoned_auction_takes_no_more_bids(day):
    day.send(AbandonAuction(DAY, Abandonment.FAILED, "The platform is down."))

    with refused("auction_abandoned"):
        day.bid("cork-wind", (5, 10))


def test_a_late_result_is_published_as_soon_as_it_comes(day):
    day.award("cork-wind", mw=10)
    with_no_worker_until(day, "2027-01-11 15:00")

    record(day, 10_000)
    day.engine.sequencer.tick()

    assert [entry.at for entry in day.entries(AuctionPublished)] == [local("2027-01-11 15:00")]


def test_an_auction_with_no_result_by_the_first_close_of_trading_has_failed(day):
    day.award("cork-wind", mw=10)

    with_no_worker_until(day, "2027-01-11 21:30")

    assert [event.cause for event in day.logged(AuctionAbandoned)] == [Abandonment.FAILED]
    assert record(day, 10_000).refusal.code == "not_awaited"


def test_a_workers_result_is_checked_and_taken_once(day):
    day.require("POR", mw=10)
    day.bid("cork-wind", (5, 10, False))
    with_no_worker_until(day, "2027-01-11 13:20")

    assert record(day, 9_999).refusal.code == "bad_allocation"
    assert record(day, 10_000).refusal is None
    assert record(day, 10_000).refusal.code == "not_awaited"


@pytest.mark.parametrize("restarted", [False, True])
def test_results_worked_out_in_advance_open_the_books_as_a_replay_does(day, restarted):
    day.require("POR", mw=50)
    day.require("POR", zone="NI", mw=20)
    day.bid("cork-wind", (5, 40))
    day.bid("belfast-battery", (9, 25))
    day.at("2027-01-11 13:30")
    if restarted:
        day.save()
        day.engine = LocalEngine(resume(day.log))

    assert PERIOD in day.state.dassa.prepared[DAY]
    assert awards(day) == {"cork-wind": (30, 900), "belfast-battery": (20, 900)}
    day.save()
    assert restore(day.log).state_hash() == day.engine.sequencer.replica.state_hash()
