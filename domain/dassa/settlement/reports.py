"""The published result of final assignment."""

from datetime import date

from gatebook.domain.dassa.messages import DassaCommand, PublicEvent
from gatebook.domain.dassa.prices import Price
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Role, Value
from gatebook.domain.names import Label, OptionalLabel
from gatebook.domain.parties import User
from gatebook.domain.quantities import Kw
from gatebook.domain.shared.runs import open_run
from gatebook.domain.solving import NOT_AWAITED

handlers = Handlers[Dassa]()


class Deficit(Value, frozen=True):
    """By how much the holders left a requirement short, and how much of that nobody could meet."""

    zone: OptionalLabel
    quality: OptionalLabel
    volume_kw: Kw
    unmet_kw: Kw


class AssignmentResult(Value, frozen=True):
    """The volume assigned of a service or bundle in one period, and each quality's price."""

    period: int
    service: Label
    volume_kw: Kw
    prices: tuple[Price, ...]
    deficits: tuple[Deficit, ...]


class RecordFinalAssignment(DassaCommand, frozen=True):
    """A worker's account of one day's final assignment."""

    roles = (Role.WORKER,)
    run: Label
    day: date
    results: tuple[AssignmentResult, ...]


class FinalAssignmentCleared(PublicEvent, frozen=True):
    """A day's final assignment as this run found it, in place of what any run found before."""

    run: Label
    day: date
    results: tuple[AssignmentResult, ...]


@handlers.decides(RecordFinalAssignment)
def record_final_assignment(dassa: Dassa, command: RecordFinalAssignment, sender: User) -> Events:
    run = open_run(dassa.core, command.run).run
    if not run.first_day <= command.day <= run.last_day:
        raise NOT_AWAITED(what=f"{command.day} in run {run.id}")
    yield FinalAssignmentCleared(run.id, command.day, command.results)


handlers.records(FinalAssignmentCleared)
