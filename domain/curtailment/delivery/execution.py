"""The host's execution report: the control signals that it sent on a day."""

from collections import Counter
from datetime import date

from gatebook.domain.curtailment.delivery.duties import (
    measure_at_deadline,
    measure_soon,
    readings_deadline,
    standing,
)
from gatebook.domain.curtailment.delivery.fulfilment import DispatchInstruction
from gatebook.domain.curtailment.delivery.state import DeliveryDay
from gatebook.domain.curtailment.host import check_host
from gatebook.domain.curtailment.messages import CurtailmentEvent, HostCommand
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Event, Events
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import FIRST_YEAR, LAST_YEAR, Instant
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.runs import NOT_DELIVERED
from gatebook.domain.stages import UNKNOWN, check_count

handlers = Handlers[Curtailment]()

BAD_INSTRUCTION = Ground("bad_instruction", "Instruction {instruction} {problem}.")
DELIVERY_FIXED = Ground(
    "delivery_fixed",
    "A trade of {resource} on {day} is completed, so its {what} can no longer change. "
    "Its other trades can be put right through a dispute.",
)

MOST_INSTRUCTIONS = 2000
MOST_INSTRUCTIONS_A_DAY = 1500
"""For one resource: a new set point in each minute of the longest day."""


class ReportExecution(HostCommand, frozen=True):
    """Adds to a day's execution report, live or afterwards. An id sent again is a correction."""

    day: date
    instructions: tuple[DispatchInstruction, ...] = ()
    withdrawn: tuple[Label, ...] = ()


class ExecutionReported(CurtailmentEvent, frozen=True):
    """So many instructions came in. Those passed over call on no open trade."""

    organisation: Slug
    day: date
    instructions: int
    passed_over: tuple[Label, ...]


class _InstructionEvent(CurtailmentEvent, frozen=True):
    organisation: Slug
    host: Slug
    day: date
    instruction: DispatchInstruction

    def disclosures(self) -> tuple[tuple[str, Event], ...]:
        return self.told_to(self.organisation, self.host)


class SellerInstructed(_InstructionEvent, frozen=True):
    """The host has called on a seller, or has ended or corrected its call."""


class SellerInstructionWithdrawn(_InstructionEvent, frozen=True):
    """This instruction was reported in error."""


class ReadingsRequested(CurtailmentEvent, frozen=True):
    """The seller has until this time to send readings for the minutes that were instructed."""

    organisation: Slug
    day: date
    resource: Label
    due_at: Instant


@handlers.decides(ReportExecution)
def report_execution(market: Curtailment, command: ReportExecution, sender: User) -> Events:
    check_host(market, sender)
    _check(market, command)
    day, host = command.day, sender.organisation
    held = market.delivery.days.get(day, DeliveryDay())
    kept = {each.id: each for each in command.instructions if _calls(market, held, each)}
    passed_over = tuple(each.id for each in command.instructions if each.id not in kept)
    before = {
        name: held.duties[held.instructed[name]].instructions[name]
        for name in (*kept, *passed_over, *command.withdrawn)
        if name in held.instructed
    }
    if unknown := [name for name in command.withdrawn if name not in before]:
        raise UNKNOWN(kind="instruction", name=f"{unknown[0]} on an open trade of {day}")
    gone = [
        each
        for name, each in before.items()
        if name not in kept or kept[name].resource != each.resource
    ]
    new = [each for name, each in kept.items() if each != before.get(name)]
    added = Counter(each.resource for each in new if each.id not in before)
    for resource in dict.fromkeys(each.resource for each in (*gone, *new)):
        duty = held.duties[resource]
        if duty.fixed:
            raise DELIVERY_FIXED(resource=resource, day=day, what="instructions")
        count = len(duty.instructions) + added[resource]
        check_count("instructions to a resource in a day", count, MOST_INSTRUCTIONS_A_DAY)

    yield ExecutionReported(host, day, len(command.instructions), passed_over)
    for each in gone:
        yield SellerInstructionWithdrawn(held.duties[each.resource].organisation, host, day, each)
    due_at = readings_deadline(market, day)
    for each in new:
        duty = held.duties[each.resource]
        is_first = not duty.instructions
        yield SellerInstructed(duty.organisation, host, day, each)
        if is_first or due_at > duty.readings_due_at:
            yield ReadingsRequested(duty.organisation, day, each.resource, due_at)


def _check(market: Curtailment, command: ReportExecution) -> None:
    names = [*(each.id for each in command.instructions), *command.withdrawn]
    check_count("instructions in a command", len(names), MOST_INSTRUCTIONS)
    if not FIRST_YEAR <= command.day.year <= LAST_YEAR:
        raise UNKNOWN(kind="delivery day", name=command.day)
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise BAD_INSTRUCTION(instruction=twice[0], problem="is given twice")
    whole_day = market.rulebook.on(command.day).span(command.day, command.day)
    for each in command.instructions:
        conditions = {
            "must be for more than 0 MW": each.volume_kw > 0,
            "must end after it starts": each.starts_at < each.span.ends_at,
            f"is not in force on {command.day}": each.span.overlap(whole_day),
        }
        BAD_INSTRUCTION.check(conditions, instruction=each.id)


def _calls(market: Curtailment, held: DeliveryDay, instruction: DispatchInstruction) -> bool:
    duty = held.duties.get(instruction.resource)
    if duty is None:
        return False
    is_known = duty.instructions.get(instruction.id) == instruction
    return is_known or any(map(instruction.calls_on, standing(market, duty)))


handlers.records(ExecutionReported)


@handlers.applies(SellerInstructed)
def seller_instructed(market: Curtailment, event: SellerInstructed) -> None:
    held, instruction = market.delivery.days[event.day], event.instruction
    held.instructed[instruction.id] = instruction.resource
    held.duties[instruction.resource].instructions[instruction.id] = instruction
    measure_soon(market, event.day, instruction.resource)


@handlers.applies(SellerInstructionWithdrawn)
def instruction_withdrawn(market: Curtailment, event: SellerInstructionWithdrawn) -> None:
    held, instruction = market.delivery.days[event.day], event.instruction
    del held.duties[held.instructed.pop(instruction.id)].instructions[instruction.id]
    measure_soon(market, event.day, instruction.resource)


@handlers.applies(ReadingsRequested)
def readings_requested(market: Curtailment, event: ReadingsRequested) -> None:
    market.delivery.days[event.day].duties[event.resource].readings_due_at = event.due_at
    measure_at_deadline(market, event.day, event.resource)


class CloseExecutionReport(HostCommand, frozen=True):
    """Says that a day's report is whole, so that its trades need not wait for the deadline."""

    day: date


class ExecutionReportClosed(CurtailmentEvent, frozen=True):
    """A seller that has no instruction for this day was not called on."""

    organisation: Slug
    day: date


@handlers.decides(CloseExecutionReport)
def close_report(market: Curtailment, command: CloseExecutionReport, sender: User) -> Events:
    check_host(market, sender)
    if command.day >= market.today:
        raise NOT_DELIVERED(day=command.day)
    yield ExecutionReportClosed(sender.organisation, command.day)


@handlers.applies(ExecutionReportClosed)
def report_closed(market: Curtailment, event: ExecutionReportClosed) -> None:
    if held := market.delivery.days.get(event.day):
        held.closed = True
        for resource in held.duties:
            measure_soon(market, event.day, resource)
