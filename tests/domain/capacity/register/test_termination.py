"""Commissioning, the long stop date's thresholds, and termination charges."""

from datetime import date

import pytest

from gatebook.domain.capacity.projects.milestones import ReportProgress
from gatebook.domain.capacity.qualification.particulars import Milestone, MilestoneDate
from tests.capacity_project import PROJECT
from tests.capacity_year import REGULATOR
from tests.trading_day import refused


@pytest.fixture
def long(awarded):
    """An active award of ten years."""
    year = awarded(years=10)
    year.activate()
    return year


def test_commissioning_fills_the_steps_in_order_from_the_next_trading_day(year):
    year.activate()
    year.at("2018-11-05 12:00")
    year.commission(70)

    assert year.trades() == [(60, 60, "active"), (40, 10, "active")]
    assert (year.net_mw("2018-11-05T22:59"), year.net_mw("2018-11-05T23:00")) == (0, 70)
    with refused("not_more"):
        year.commission(70)


def test_what_is_built_while_pending_counts_once_the_trades_are_active(year):
    year.commission(120)
    assert year.net_mw("2018-10-01T12:00") == 0
    year.activate()
    assert year.net_mw("2018-10-01T12:00") == 100


def test_ninety_per_cent_is_substantial_completion_and_the_rest_can_follow(year):
    year.activate()
    year.commission("89.999")
    assert year.read("capacity_projects", "status") == [("active",)]
    year.commission(90)
    assert year.read("capacity_projects", "status commissioned_mw") == [("complete", 90)]
    with refused("project_ended"):
        year.terminate()
    year.commission(100)
    assert year.net_mw("2018-10-01T12:00") == 100


@pytest.mark.parametrize(
    ("built", "kept", "charge"),
    [(49, 0, 4_000_000), (50, 50, 2_000_000), (89, 89, 440_000), (90, 90, 0)],
)
def test_at_the_long_stop_under_half_loses_all_and_under_90_the_rest(long, built, kept, charge):
    long.commission(built)
    long.at("2020-03-31 22:59")
    assert long.read("capacity_terminations") == []

    long.at("2020-03-31 23:00")

    assert long.security("charge required") == (charge, 0)
    assert long.net_mw("2020-03-31T21:59") == built
    assert long.net_mw("2020-03-31T22:00") == long.net_mw("2028-09-30T12:00") == kept


def test_what_was_terminated_cannot_be_delivered_later(long):
    long.commission(50)
    long.at("2020-04-02 09:00")
    long.commission(100)
    assert long.trades() == [(50, 50, "active"), (0, 0, "terminated")]
    assert long.net_mw("2021-01-01T12:00") == 50


@pytest.mark.parametrize(
    ("time", "rate"),
    [
        ("2018-08-31 22:59", 10_000),
        ("2018-08-31 23:00", 30_000),
        ("2019-09-30 22:59", 30_000),
        ("2019-09-30 23:00", 40_000),
    ],
)
def test_the_charge_per_mw_depends_on_the_date(awarded, time, rate):
    year = awarded(ahead=1)
    year.activate()
    year.at(time)
    year.terminate()
    assert year.security("charge") == (100 * rate,)
    assert year.trades() == [(0, 0, "terminated")] * 2


def test_financial_completion_is_a_ground_only_if_missed_for_eighteen_months(long):
    long.at("2019-07-25 22:00")
    with refused("no_trigger"):
        long.terminate("financial_completion")
    long.at("2019-07-26 09:00")
    long.terminate("financial_completion")
    assert long.read("capacity_projects", "status terminated_mw") == [("terminated", 100)]


def test_financial_completion_that_was_reached_is_no_ground(long):
    reached = (MilestoneDate(Milestone.FINANCIAL_COMPLETION, date(2018, 1, 25)),)
    long.send(ReportProgress(PROJECT, "Financed.", reached), by="cork")
    long.at("2019-07-26 09:00")
    with refused("no_trigger"):
        long.terminate("financial_completion")


def test_the_regulator_terminates_the_first_of_several_years_at_no_charge(long):
    with refused("no_trigger"):
        long.terminate("first_year")
    long.terminate("first_year", by=REGULATOR)
    with refused("no_trigger"):
        long.terminate("first_year", by=REGULATOR)
    long.commission(100)

    assert long.trades("starts_at status") == [("2019-09-30T22:00:00Z", "active")] * 2
    assert (long.net_mw("2019-09-30T21:59"), long.net_mw("2019-09-30T22:00")) == (0, 100)
    assert long.security("charge") == (0,)


def test_an_award_of_one_year_has_no_first_year_to_terminate(year):
    with refused("no_trigger"):
        year.terminate("first_year", by=REGULATOR)


def test_the_loss_factor_holds_in_every_year_and_termination_cancels_it_exactly(awarded):
    year = awarded(years=10, loss_factor_ppm=950_000)
    year.activate()
    year.terminate("first_year", by=REGULATOR)
    year.commission(40)
    year.at("2019-11-05 12:00")
    year.terminate()

    commitments = year.capacity.commitments["cork-new"]
    assert [(each.volume_kw, each.loss_factor_ppm) for each in commitments] == [
        (40_000, 950_000),
        (-40_000, 950_000),
    ]
    assert year.trades() == [(40, 40, "terminated"), (0, 0, "terminated")]
