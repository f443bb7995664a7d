import pytest

from gatebook.domain.dassa.delivery.dispatches import Dispatch, Dispatched
from gatebook.domain.quantities import DAY, HOUR
from tests.trading_day import local, refused

NOW, SIX = local("2027-01-11 09:00"), local("2027-01-12 18:00")


def test_each_instruction_is_logged_with_a_number_and_the_time_it_was_given(day):
    day.unit("cork-battery")

    day.send(Dispatch("cork-battery", SIX, SIX + HOUR, 20_000))
    day.send(Dispatch("cork-battery", SIX, SIX + HOUR, -5_000, issued_at=NOW - HOUR))

    days = (day.day,)
    assert day.logged(Dispatched) == [
        Dispatched("D1", "cork-battery", "cork", SIX, SIX + HOUR, 20_000, NOW, False, days),
        Dispatched("D2", "cork-battery", "cork", SIX, SIX + HOUR, -5_000, NOW - HOUR, False, days),
    ]


@pytest.mark.parametrize(
    ("command", "code"),
    [
        (Dispatch("nowhere", SIX, SIX + HOUR, 0), "unknown_unit"),
        (Dispatch("cork-battery", SIX, SIX, 0), "bad_interval"),
        (Dispatch("cork-battery", SIX, SIX + 3 * DAY, 0), "bad_interval"),
        (Dispatch("cork-battery", SIX, SIX + HOUR, 0, issued_at=NOW + 1), "in_the_future"),
    ],
)
def test_an_instruction_that_cannot_have_been_given_is_refused(day, command, code):
    day.unit("cork-battery")

    with refused(code):
        day.send(command)
