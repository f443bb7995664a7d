from msgspec import msgpack

from gatebook.domain.agenda import Agenda
from gatebook.domain.dassa.cancellations import CancelSilentUser
from gatebook.domain.quantities import NEVER


def agenda_of(*planned):
    agenda = Agenda()
    for at, user in planned:
        agenda.schedule(at, CancelSilentUser(user))
    return agenda


def drained(agenda):
    due = []
    while agenda.next_at != NEVER:
        command = msgpack.decode(agenda.first(), type=CancelSilentUser)
        due.append((agenda.next_at, command.user))
        agenda.cancel(command)
    return due


def test_commands_fall_due_by_time_and_then_as_they_were_scheduled():
    agenda = agenda_of((20, "z"), (10, "m"), (20, "a"))

    assert drained(agenda) == [(10, "m"), (20, "z"), (20, "a")]


def test_scheduling_a_command_again_moves_it():
    agenda = agenda_of((10, "a"), (20, "b"), (30, "a"))

    assert drained(agenda) == [(20, "b"), (30, "a")]


def test_cancelling_what_is_not_there_changes_nothing():
    agenda = agenda_of((10, "a"))

    agenda.cancel(CancelSilentUser("b"))

    assert drained(agenda) == [(10, "a")]


def test_the_order_survives_a_snapshot():
    restored = msgpack.decode(msgpack.encode(agenda_of((20, "z"), (20, "m"))), type=Agenda)

    restored.schedule(20, CancelSilentUser("a"))

    assert drained(restored) == [(20, "z"), (20, "m"), (20, "a")]
