import pytest

from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.dassa.delivery.declarations import (
    Availability,
    DeclareAvailability,
    Notification,
    NotifyOutput,
)
from gatebook.domain.dassa.delivery.dispatches import Dispatch, RecordRecharge, WithdrawInstruction
from gatebook.domain.dassa.delivery.frequency_events import RecordFrequencyEvent, Response
from gatebook.domain.dassa.delivery.grid import Conditions, RecordConditions, SetLineLimit
from gatebook.domain.dassa.delivery.scalars import Scalar, SetScalar
from gatebook.domain.quantities import HOUR, ONE
from gatebook.domain.shared.exchange_rates import SetExchangeRate
from tests.trading_day import DAY, PERIOD, local, refused

NOW, SIX = local("2027-01-11 09:00"), local("2027-01-12 18:00")


@pytest.fixture(autouse=True)
def units(day):
    day.unit("cork-gas", mw=100)
    day.unit("cork-battery")
    day.unit("cork-link")
    day.unit("cork-wind", priority_dispatch=True)
    day.unit("mayo-battery")


def notify(unit="cork-gas", output_kw=0, first=PERIOD, last=PERIOD, day=DAY):
    return NotifyOutput(unit, day, (Notification(output_kw, first, last),))


def declare(unit="cork-gas", service="POR", volume_kw=1000):
    return DeclareAvailability(unit, DAY, (Availability(service, volume_kw, PERIOD, PERIOD),))


def event(*response, at=NOW):
    sound = Response("cork-battery", "POR", 1, 1)
    return RecordFrequencyEvent(at, at + 1, (sound, Response(*response)))


@pytest.mark.parametrize(("command", "closes"), [(notify(), "17:00"), (declare(), "18:30")])
def test_at_its_deadline_a_participant_is_too_late_and_the_operator_is_not(day, command, closes):
    day.engine.advance_to(local(f"{DAY} {closes}") - 1)
    day.send(command, by="cork")

    day.at(f"{DAY} {closes}")

    with refused("gate_closed"):
        day.send(command, by="cork")
    day.send(command)


@pytest.mark.parametrize(
    ("command", "code"),
    [
        (notify("mayo-battery"), "not_yours"),
        (declare("mayo-battery"), "not_yours"),
        (RecordRecharge("mayo-battery"), "not_yours"),
        (notify("cork-wind"), "not_notified"),
        (notify("cork-link"), "not_notified"),
        (declare(volume_kw=100_001), "over_qualification"),
    ],
)
def test_a_participant_speaks_only_for_its_own_units_and_within_the_register(day, command, code):
    with refused(code):
        day.send(command, by="cork")


@pytest.mark.parametrize(
    ("command", "code"),
    [
        (notify(output_kw=100_001), "out_of_range"),
        (notify(output_kw=-100_001), "out_of_range"),
        (notify(first=0), "unknown_period"),
        (notify(last=49), "unknown_period"),
        (notify(first=40), "bad_span"),
        (notify(day=DAY + 3 * ONE_DAY), "unknown_day"),
        (notify(day=DAY - ONE_DAY), "day_closed"),
        (NotifyOutput("cork-gas", DAY, ()), "bad_row_count"),
        (NotifyOutput("cork-gas", DAY, (Notification(0),) * 2001), "bad_row_count"),
        (declare(service="XYZ"), "unknown_service"),
        (declare(volume_kw=-1), "volume_negative"),
        (Dispatch("cork-gas", SIX, SIX + HOUR, 100_001), "out_of_range"),
        (Dispatch("cork-gas", SIX, SIX + HOUR, 0, depletes=True), "not_storage"),
        (Dispatch("cork-gas", SIX + 99 * HOUR, SIX + 100 * HOUR, 0), "outside_calendar"),
        (WithdrawInstruction("D1", "A slip."), "unknown_instruction"),
        (RecordRecharge("cork-gas"), "not_storage"),
        (RecordRecharge("cork-battery", NOW + 1), "in_the_future"),
        (event("cork-gas", "POR", 1, 1, at=NOW + 1), "in_the_future"),
        (event("cork-gas", "POR", 1, 1, True), "not_storage"),
        (event("cork-gas", "POR", 1, -1), "volume_negative"),
        (event("cork-gas", "XYZ", 1, 1), "unknown_service"),
        (event("nowhere", "POR", 1, 1), "unknown_unit"),
        (event("cork-battery", "POR", 9, 1), "repeated_response"),
        (SetScalar("cork-gas", Scalar.EVENT, -1, DAY), "out_of_range"),
        (SetScalar("cork-gas", Scalar.EVENT, 2 * ONE + 1, DAY), "out_of_range"),
        (SetScalar("cork-gas", Scalar.EVENT, ONE, DAY, DAY - ONE_DAY), "bad_days"),
        (SetScalar("cork-gas", Scalar.EVENT, ONE, DAY, DAY + 3 * ONE_DAY), "unknown_day"),
        (SetLineLimit(DAY, 0), "bad_line_limit"),
        (SetLineLimit(DAY, 0, "cork-gas", "IE"), "bad_line_limit"),
        (SetLineLimit(DAY, 0, zone="Wales"), "unknown_zone"),
        (SetLineLimit(DAY, -1, zone="IE"), "volume_negative"),
        (RecordConditions(DAY, (Conditions(snsp_ppm=ONE + 1),)), "out_of_range"),
        (SetExchangeRate(DAY, 0), "out_of_range"),
    ],
)
def test_data_that_cannot_be_true_is_refused(day, command, code):
    with refused(code):
        day.send(command)
