"""From pending to active, and then milestones and reports."""

from datetime import date

import pytest

from gatebook.domain.capacity.projects.milestones import MoveMilestone, ReportProgress
from gatebook.domain.capacity.projects.plans import AcceptPlan
from gatebook.domain.capacity.qualification.particulars import Milestone, MilestoneDate
from gatebook.domain.messages import Role
from gatebook.domain.parties import User
from tests.capacity_project import PROJECT
from tests.capacity_year import REGULATOR
from tests.trading_day import refused

FINANCED, CONNECTED = Milestone.FINANCIAL_COMPLETION, Milestone.NETWORK_CONNECTION


def report(year, *reached):
    milestones = tuple(MilestoneDate(each, date.fromisoformat(day)) for each, day in reached)
    return year.send(ReportProgress(PROJECT, "On course.", milestones), by="cork")


def test_each_cleared_step_is_a_trade_and_only_new_capacity_is_pending(year):
    assert year.read("capacity_trades", "unit mw commissioned_mw price status") == [
        ("cork-new", 60, 0, 30_000, "pending"),
        ("cork-new", 40, 0, 30_000, "pending"),
        ("mayo-gas", 200, 200, 30_000, "active"),
    ]


@pytest.mark.parametrize("plan_first", [True, False])
def test_a_trade_is_active_once_both_plan_and_security_are_in(year, plan_first):
    first, second = (year.accept, lambda: year.post(3_000_000))[:: 1 if plan_first else -1]
    first()
    assert year.trades("status") == [("pending",)] * 2
    second()
    assert year.trades() == [(60, 0, "active"), (40, 0, "active")]


def test_silence_for_ten_working_days_is_acceptance(year):
    year.post(3_000_000)
    year.at("2018-02-08 09:00")
    assert year.read("capacity_projects", "plan status") == [("awaited", "pending")]
    year.at("2018-02-09 12:00")
    assert year.read("capacity_projects", "plan status") == [("deemed_accepted", "active")]
    with refused("plan_accepted"):
        year.accept()


def test_another_participant_can_neither_see_nor_act_on_a_project(year):
    year.activate()
    report(year)
    year.commission(10)
    year.terminate()
    assert year.refusal(AcceptPlan(PROJECT), by="mayo").message == (
        year.refusal(AcceptPlan("CP9"), by="mayo").message.replace("CP9", PROJECT)
    )
    mayo = User("mayo", "mayo", Role.PARTICIPANT)
    names = "trades terminations projects milestones reports commissioning security"
    for view in (f"capacity_{name}" for name in f"{names} security_movements".split()):
        assert "cork" in repr(year.read(view))
        assert "cork" not in repr(year.read(view, viewer=mayo))


def test_a_report_is_due_every_six_months(year):
    year.activate()
    year.at("2018-07-25 22:00")
    assert year.read("capacity_projects", "report_overdue") == [(False,)]
    year.at("2018-07-26 09:00")
    assert year.read("capacity_projects", "report_overdue") == [(True,)]
    assert ("The progress report on CP1 is overdue",) in year.read("notices", "subject")

    report(year, (FINANCED, "2018-07-01"))

    due = year.read("capacity_projects", "report_overdue report_due_at")
    assert due == [(False, "2019-01-26T23:00:00Z")]
    assert year.read("capacity_milestones", "reached_on", milestone=FINANCED) == [("2018-07-01",)]


@pytest.mark.parametrize(
    "reached",
    [
        [(CONNECTED, "2018-01-26")],
        [(Milestone.SUBSTANTIAL_COMPLETION, "2018-01-20")],
        [(CONNECTED, "2018-01-20"), (CONNECTED, "2018-01-21")],
        [(FINANCED, "2018-01-21")],
    ],
    ids=["in the future", "follows from commissioning", "twice", "reached already"],
)
def test_a_milestone_that_cannot_be_so_is_refused(year, reached):
    report(year, (FINANCED, "2018-01-20"))
    with refused("bad_milestone"):
        report(year, *reached)


def test_the_regulator_moves_financial_completion_and_the_operator_the_rest(year):
    def move(milestone, day, by):
        year.send(MoveMilestone(PROJECT, milestone, day, "The contractor failed."), by=by)

    for attempt in (
        (FINANCED, date(2019, 9, 1), "operator"),
        (CONNECTED, date(2019, 9, 1), REGULATOR),
        (CONNECTED, date(2020, 4, 1), "operator"),
    ):
        with refused("bad_milestone"):
            move(*attempt)
    move(CONNECTED, date(2020, 3, 31), "operator")
    assert year.read("capacity_projects", "financial_deadline") == [("2019-07-25",)]
    move(FINANCED, date(2019, 9, 1), REGULATOR)
    assert year.read("capacity_projects", "financial_deadline") == [("2019-09-01",)]
    planned = year.read("capacity_milestones", "first_planned_on planned_on", milestone=CONNECTED)
    assert planned == [("2018-09-01", "2020-03-31")]
