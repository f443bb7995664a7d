import pytest
from msgspec.structs import replace

from gatebook.domain.dassa.applicants import (
    AccedeToCode,
    Apply,
    ProvideInformation,
    WithdrawApplication,
)
from gatebook.domain.dassa.applications import ApplicationEnded, ApplicationOverdue
from gatebook.domain.dassa.approvals import (
    ApproveApplication,
    ConfirmComplete,
    RefuseApplication,
    RequestInformation,
)
from gatebook.domain.dassa.registration import Capability, Declarations, Particulars
from gatebook.domain.parties import Technology
from gatebook.domain.quantities import DAY
from tests.trading_day import local, refused

START, WEEK = local("2027-01-11 09:00"), 7 * DAY
SOUND = Declarations(financial=True, health_and_safety=True, employment=True, environmental=True)
NEW = Particulars("cork-new", "IE", Technology.STORAGE, 50_000, (Capability("POR", 40_000),), SOUND)
APPROVE = ApproveApplication("A1", "TR-1")


@pytest.fixture(autouse=True)
def applicants(day):
    day.rules(weekly_statements=False)
    day.unit("cork-gas")
    day.unit("mayo-wind")
    day.send(AccedeToCode("1.0"), by="cork")


def complete(day, by="cork", **changes):
    name = day.send(Apply(replace(NEW, **changes)), by=by).events[0].application
    day.send(ConfirmComplete(name))


def days_to(day, kind):
    return [(entry.at - START) / DAY for entry in day.entries(kind)]


def test_a_unit_can_bid_once_it_is_approved_and_for_no_more_than_it_asked(day):
    complete(day)
    assert "cork-new" not in day.state.core.parties.units

    day.send(APPROVE)

    day.bid("cork-new", (5, 40))
    with refused("over_qualification"):
        day.bid("cork-new", (5, "40.001"))
    assert day.state.dassa.applications == {}


def test_the_operator_has_eight_weeks_to_check_and_nothing_is_approved_by_default(day):
    day.send(Apply(NEW), by="cork")

    day.engine.advance_to(START + 9 * WEEK)

    assert days_to(day, ApplicationOverdue) == [56]
    assert day.state.dassa.applications["A1"].stage == "submitted"
    day.send(ConfirmComplete("A1"))


def test_an_application_lapses_four_weeks_after_the_applicant_is_told_what_is_missing(day):
    day.send(Apply(NEW), by="cork")
    day.engine.advance_to(START + WEEK)
    day.send(RequestInformation("A1", "The accounts."))

    day.engine.advance_to(START + 5 * WEEK)

    assert days_to(day, ApplicationEnded) == [35]
    assert day.logged(ApplicationEnded)[0].end == "lapsed"
    with refused("unknown_application"):
        day.send(ProvideInformation("A1", "Enclosed."), by="cork")


def test_the_operators_clock_stands_still_while_information_is_awaited(day):
    day.send(Apply(NEW), by="cork")
    day.engine.advance_to(START + WEEK)
    day.send(RequestInformation("A1", "The accounts."))
    day.engine.advance_to(START + 5 * WEEK - 1)

    day.send(ProvideInformation("A1", "Enclosed."), by="cork")

    assert day.state.dassa.applications["A1"].due_at == START + 12 * WEEK - 1


def test_the_decision_is_due_ninety_days_from_completeness(day):
    day.send(Apply(NEW), by="cork")
    day.engine.advance_to(START + 2 * DAY)
    day.send(ConfirmComplete("A1"))

    day.engine.advance_to(START + 93 * DAY)

    assert days_to(day, ApplicationOverdue) == [92]
    day.send(APPROVE)


def test_an_application_is_not_complete_until_every_declaration_is_made(day):
    day.send(Apply(replace(NEW, declarations=replace(SOUND, employment=False))), by="cork")
    with refused("bad_application") as caught:
        day.send(ConfirmComplete("A1"))
    assert "employment" in str(caught.refusal)

    day.send(RequestInformation("A1", "The declaration on employment."))
    day.send(ProvideInformation("A1", "Now made.", NEW), by="cork")
    day.send(ConfirmComplete("A1"))


def test_nobody_enters_the_register_without_acceding_to_the_code(day):
    complete(day, by="mayo")

    with refused("not_acceded"):
        day.send(APPROVE)


def test_a_distribution_connected_unit_is_held_to_the_distribution_operators_cap(day):
    complete(day, distribution_connected=True)
    with refused("bad_application"):
        day.send(APPROVE)

    day.send(replace(APPROVE, distribution_cap_kw=25_000))

    assert day.state.dassa.qualifications["cork-new"]["POR"].usable_kw == 25_000


def test_the_test_report_can_qualify_a_unit_for_less_than_it_asked(day):
    complete(day)

    day.send(replace(APPROVE, capabilities=(Capability("FFR", 9000, "dynamic"),)))

    ((service, granted),) = day.state.dassa.qualifications["cork-new"].items()
    assert (service, granted.quality, granted.usable_kw) == ("FFR", "dynamic", 9000)


def test_a_registered_unit_applies_to_change_a_qualification_and_keeps_the_others(day):
    complete(day, unit="cork-gas", technology=Technology.CONVENTIONAL, capacity_kw=200_000)

    day.send(APPROVE)

    granted = day.state.dassa.qualifications["cork-gas"]
    assert (granted["POR"].usable_kw, granted["SOR"].usable_kw) == (40_000, 200_000)


def test_of_two_applicants_for_one_unit_id_only_the_first_approved_gets_it(day):
    day.send(AccedeToCode("1.0"), by="mayo")
    complete(day)
    complete(day, by="mayo")
    day.send(APPROVE)

    with refused("not_yours"):
        day.send(ApproveApplication("A2", "TR-2"))


@pytest.mark.parametrize(
    ("command", "by", "end"),
    [
        (RefuseApplication("A1", "It failed its test."), "operator", "refused"),
        (WithdrawApplication("A1"), "cork", "withdrawn"),
    ],
)
def test_a_refusal_or_withdrawal_stops_the_clock_and_one_can_apply_again(day, command, by, end):
    day.send(Apply(NEW), by="cork")

    day.send(command, by=by)
    day.engine.advance_to(START + 8 * WEEK)

    assert [event.end for event in day.logged(ApplicationEnded)] == [end]
    assert day.logged(ApplicationOverdue) == []
    assert day.send(Apply(NEW), by="cork").events[0].application == "A2"


def other(**changes):
    return Apply(replace(NEW, **{"unit": "cork-other", **changes}))


@pytest.mark.parametrize(
    ("command", "by", "code"),
    [
        (Apply(NEW), "cork", "bad_application"),
        (other(unit="cork-gas"), "cork", "bad_application"),
        (other(unit="mayo-wind"), "cork", "not_yours"),
        (other(zone="Wales"), "cork", "unknown_zone"),
        (other(capabilities=()), "cork", "bad_application"),
        (other(capabilities=NEW.capabilities * 2), "cork", "bad_application"),
        (other(capabilities=(Capability("XYZ", 1),)), "cork", "unknown_service"),
        (other(capabilities=(Capability("POR", 1, "dynamic"),)), "cork", "unknown_quality"),
        (WithdrawApplication("A1"), "mayo", "unknown_application"),
        (ProvideInformation("A1", "Unasked."), "cork", "wrong_stage"),
        (APPROVE, "operator", "wrong_stage"),
    ],
)
def test_a_step_that_is_unsound_out_of_turn_or_anothers_is_refused(day, command, by, code):
    day.send(Apply(NEW), by="cork")

    with refused(code):
        day.send(command, by=by)
