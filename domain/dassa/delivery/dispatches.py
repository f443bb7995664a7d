"""Dispatch instructions, and the recharge that ends a storage unit's grace period."""

from datetime import date

from gatebook.domain.calendar import ONE_DAY, days_from
from gatebook.domain.dassa.delivery.declarations import check_output
from gatebook.domain.dassa.delivery.events import DeliveryCommand, DeliveryData, note_data
from gatebook.domain.dassa.messages import DassaCommand
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import SETTLERS, Events, Role
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import Technology, Unit, User
from gatebook.domain.quantities import DAY, TIME, Instant, Kw
from gatebook.domain.refusals import Ground

handlers = Handlers[Dassa]()

BAD_INTERVAL = Ground("bad_interval", "{starts} to {ends} must run forward, for two days at most.")
IN_THE_FUTURE = Ground("in_the_future", "{at} has not come yet. It is {now}.")
NOT_STORAGE = Ground("not_storage", "{unit} is not a storage unit, so it cannot run down.")
UNKNOWN_INSTRUCTION = Ground("unknown_instruction", "No instruction {instruction} stands.")


class Dispatch(DassaCommand, frozen=True):
    """Instructs a unit to hold an output for a time. A negative output is an import.

    Give `issued_at` to record an instruction that was given earlier by other means. `depletes`
    says that it runs a storage unit down, so that a grace period starts as it ends.
    """

    unit: Label
    starts_at: Instant
    ends_at: Instant
    output_kw: Kw
    issued_at: Instant | None = None
    depletes: bool = False


class Dispatched(DeliveryData, frozen=True):
    """A unit was instructed to hold this output. `days` are the delivery days that it bears on."""

    instruction: Label
    unit: Label
    organisation: Slug
    starts_at: Instant
    ends_at: Instant
    output_kw: Kw
    issued_at: Instant
    depletes: bool
    days: tuple[date, ...]

    def delivery_days(self) -> tuple[date, ...]:
        return self.days


@handlers.decides(Dispatch)
def dispatch(dassa: Dassa, command: Dispatch, sender: User) -> Events:
    unit = dassa.core.parties.unit(command.unit)
    days = days_touched(dassa, command.starts_at, command.ends_at, command.depletes)
    issued_at = dassa.core.now if command.issued_at is None else command.issued_at
    check_past(dassa, issued_at)
    check_output(unit, command.output_kw)
    if command.depletes:
        check_storage(unit)
    yield Dispatched(
        f"D{dassa.instructions_given + 1}",
        unit.id,
        unit.organisation,
        command.starts_at,
        command.ends_at,
        command.output_kw,
        issued_at,
        command.depletes,
        days,
    )


def days_touched(dassa: Dassa, starts_at: int, ends_at: int, with_grace: bool) -> tuple[date, ...]:
    """The delivery days of an interval, and the next if a grace period may reach into it."""
    if not 0 < ends_at - starts_at <= 2 * DAY:
        raise BAD_INTERVAL(starts=TIME.text(starts_at), ends=TIME.text(ends_at))
    first, last = dassa.day_at(starts_at), dassa.day_at(ends_at - 1)
    return tuple(days_from(first, last + ONE_DAY if with_grace else last))


def check_past(dassa: Dassa, instant: int) -> None:
    if instant > dassa.core.now:
        raise IN_THE_FUTURE(at=TIME.text(instant), now=TIME.text(dassa.core.now))


def check_storage(unit: Unit) -> None:
    if unit.technology is not Technology.STORAGE:
        raise NOT_STORAGE(unit=unit.id)


@handlers.applies(Dispatched)
def dispatched(dassa: Dassa, event: Dispatched) -> None:
    note_data(dassa, event)
    dassa.instructions_given += 1
    dassa.instructions[event.instruction] = (event.unit, event.days)


class WithdrawInstruction(DassaCommand, frozen=True):
    """Strikes out an instruction that was entered by mistake. To change course, give a new one."""

    instruction: Label
    reason: Prose


class InstructionWithdrawn(DeliveryData, frozen=True):
    """Settlement takes no account of this instruction."""

    instruction: Label
    unit: Label
    organisation: Slug
    reason: Prose
    days: tuple[date, ...]

    def delivery_days(self) -> tuple[date, ...]:
        return self.days


@handlers.decides(WithdrawInstruction)
def withdraw_instruction(dassa: Dassa, command: WithdrawInstruction, sender: User) -> Events:
    name = command.instruction
    if name not in dassa.instructions:
        raise UNKNOWN_INSTRUCTION(instruction=name)
    unit, days = dassa.instructions[name]
    organisation = dassa.core.parties.units[unit].organisation
    yield InstructionWithdrawn(name, unit, organisation, command.reason, days)


@handlers.applies(InstructionWithdrawn)
def instruction_withdrawn(dassa: Dassa, event: InstructionWithdrawn) -> None:
    del dassa.instructions[event.instruction]


class RecordRecharge(DeliveryCommand, frozen=True):
    """Says that a storage unit can provide again, from now or from a time gone by."""

    roles = (Role.PARTICIPANT, *SETTLERS)
    unit: Label
    at: Instant | None = None


class Recharged(DeliveryData, frozen=True):
    """A storage unit's grace period, if it was in one, ended at this time."""

    unit: Label
    organisation: Slug
    at: Instant
    days: tuple[date, ...]

    def delivery_days(self) -> tuple[date, ...]:
        return self.days


@handlers.decides(RecordRecharge)
def record_recharge(dassa: Dassa, command: RecordRecharge, sender: User) -> Events:
    unit = dassa.core.parties.unit_of(sender, command.unit)
    check_storage(unit)
    at = dassa.core.now if command.at is None else command.at
    check_past(dassa, at)
    yield Recharged(unit.id, unit.organisation, at, days_touched(dassa, at, at + 1, True))
