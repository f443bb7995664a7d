"""Dispatch instructions. The engine logs them, and settlement weighs them against obligations."""

from gatebook.domain.dassa.messages import DassaCommand, DassaEvent
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import DAY, TIME, Instant, Kw
from gatebook.domain.refusals import Ground

handlers = Handlers[Dassa]()

BAD_INTERVAL = Ground("bad_interval", "{starts} to {ends} must run forward, for two days at most.")
IN_THE_FUTURE = Ground("in_the_future", "{at} has not come yet. It is {now}.")


class Dispatch(DassaCommand, frozen=True):
    """Instructs a unit to hold an output for a time. A negative output is an import.

    Give `issued_at` to record an instruction that was given earlier by other means.
    """

    unit: Label
    starts_at: Instant
    ends_at: Instant
    output_kw: Kw
    issued_at: Instant | None = None


class Dispatched(DassaEvent, frozen=True):
    """A unit was instructed to hold this output."""

    instruction: Label
    unit: Label
    organisation: Slug
    starts_at: Instant
    ends_at: Instant
    output_kw: Kw
    issued_at: Instant


@handlers.decides(Dispatch)
def dispatch(dassa: Dassa, command: Dispatch, sender: User) -> Events:
    unit = dassa.core.parties.unit(command.unit)
    if not 0 < command.ends_at - command.starts_at <= 2 * DAY:
        raise BAD_INTERVAL(starts=TIME.text(command.starts_at), ends=TIME.text(command.ends_at))
    issued_at = dassa.core.now if command.issued_at is None else command.issued_at
    check_past(dassa, issued_at)
    yield Dispatched(
        f"D{dassa.instructions_given + 1}",
        unit.id,
        unit.organisation,
        command.starts_at,
        command.ends_at,
        command.output_kw,
        issued_at,
    )


def check_past(dassa: Dassa, instant: int) -> None:
    if instant > dassa.core.now:
        raise IN_THE_FUTURE(at=TIME.text(instant), now=TIME.text(dassa.core.now))


@handlers.applies(Dispatched)
def dispatched(dassa: Dassa, event: Dispatched) -> None:
    dassa.instructions_given += 1
