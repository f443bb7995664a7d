"""Default notices, and the suspension and termination orders that the regulator approves."""

from gatebook.domain.capacity.messages import (
    CapacityCommand,
    CapacityEvent,
    DueCommand,
    RegulatorCommand,
)
from gatebook.domain.capacity.projects.termination import (
    TerminationCause,
    from_next_day,
    terminate,
)
from gatebook.domain.capacity.register import terminate_time, trades_of
from gatebook.domain.capacity.state import Capacity, EnforcementOrder, OrderKind
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Role
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import NOT_YOURS, User
from gatebook.domain.quantities import Instant
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.organisations import participant
from gatebook.domain.stages import BAD_TIMETABLE, check_count, look_up

handlers = Handlers[Capacity]()

BAD_ORDER = Ground("bad_enforcement_order", "That order cannot be made: {problem}.")

DEFAULT, ORDER = "CD", "CO"
MOST_UNITS = 1000


class IssueDefaultNotice(CapacityCommand, frozen=True):
    """Tells a participant of a breach, and by when to remedy it. Meanwhile it cannot apply."""

    organisation: Slug
    breach: Prose
    remedy_by: Instant


class DefaultNoticeIssued(CapacityEvent, frozen=True):
    """A participant is in default."""

    notice: Label
    organisation: Slug
    breach: Prose
    remedy_by: Instant


class RunOutDefault(DueCommand, frozen=True):
    """Falls due when a default has not been remedied."""

    notice: Label


@handlers.decides(IssueDefaultNotice)
def issue_default_notice(capacity: Capacity, command: IssueDefaultNotice, sender: User) -> Events:
    capacity.check_open()
    owner = participant(capacity.core, command.organisation).id
    if command.remedy_by <= capacity.core.now:
        raise BAD_TIMETABLE(problem="the time for the remedy must be in the future")
    yield DefaultNoticeIssued(capacity.next_id(DEFAULT), owner, command.breach, command.remedy_by)


@handlers.applies(DefaultNoticeIssued)
def default_notice_issued(capacity: Capacity, event: DefaultNoticeIssued) -> None:
    capacity.count(DEFAULT)
    capacity.defaults[event.notice] = event.organisation
    capacity.core.agenda.schedule(event.remedy_by, RunOutDefault(event.notice))


class DefaultOverdue(CapacityEvent, frozen=True):
    """A default was not remedied in time, which is a ground for suspension."""

    notice: Label
    organisation: Slug


@handlers.decides(RunOutDefault)
def run_out_default(capacity: Capacity, command: RunOutDefault, sender: User) -> Events:
    yield DefaultOverdue(command.notice, capacity.defaults[command.notice])


class RecordRemedy(CapacityCommand, frozen=True):
    """Records that a default has been remedied."""

    notice: Label


class DefaultRemedied(CapacityEvent, frozen=True):
    """A default is over."""

    notice: Label
    organisation: Slug


@handlers.decides(RecordRemedy)
def record_remedy(capacity: Capacity, command: RecordRemedy, sender: User) -> Events:
    yield DefaultRemedied(
        command.notice, look_up("open default", capacity.defaults, command.notice)
    )


@handlers.applies(DefaultRemedied)
def default_remedied(capacity: Capacity, event: DefaultRemedied) -> None:
    del capacity.defaults[event.notice]
    capacity.core.agenda.cancel(RunOutDefault(event.notice))


class ProposeEnforcement(CapacityCommand, frozen=True):
    """Puts an order to the regulator. The regulator's own takes effect without that.

    The operator can propose a termination only of what is suspended.
    """

    roles = (Role.OPERATOR, Role.REGULATOR)
    order: EnforcementOrder


class EnforcementProposed(CapacityEvent, frozen=True):
    """An order waits for the regulator."""

    id: Label
    organisation: Slug
    order: EnforcementOrder


@handlers.decides(ProposeEnforcement)
def propose_enforcement(capacity: Capacity, command: ProposeEnforcement, sender: User) -> Events:
    order, name = command.order, capacity.next_id(ORDER)
    capacity.check_open()
    owner = participant(capacity.core, order.organisation).id
    check_count("units in an order", len(order.units), MOST_UNITS)
    for unit in order.units:
        if capacity.unit_of(sender, unit).organisation != owner:
            raise NOT_YOURS(what=f"Unit {unit}", organisation=owner)
    if order.kind is OrderKind.TERMINATION:
        if order.from_at is not None:
            raise BAD_ORDER(problem="a termination takes effect on approval, and has no time")
        suspended = all(capacity.suspension(owner, unit) for unit in order.units or ("",))
        if not suspended and sender.role is not Role.REGULATOR:
            raise BAD_ORDER(problem="suspension must come before termination")
    yield EnforcementProposed(name, owner, order)
    if sender.role is Role.REGULATOR:
        yield from _decision(capacity, name, True)


@handlers.applies(EnforcementProposed)
def enforcement_proposed(capacity: Capacity, event: EnforcementProposed) -> None:
    capacity.count(ORDER)
    capacity.proposed_orders[event.id] = event.order


class DecideEnforcement(RegulatorCommand, frozen=True):
    """Approves or refuses an order."""

    order: Label
    approved: bool


class EnforcementDecided(CapacityEvent, frozen=True):
    """An order is in force, or was refused. It names the units that it deregisters."""

    id: Label
    organisation: Slug
    approved: bool
    deregistered: tuple[Label, ...]


@handlers.decides(DecideEnforcement)
def decide_enforcement(capacity: Capacity, command: DecideEnforcement, sender: User) -> Events:
    look_up("proposed order", capacity.proposed_orders, command.order)
    return _decision(capacity, command.order, command.approved)


def _decision(capacity: Capacity, name: str, approved: bool) -> Events:
    order = capacity.proposed_orders[name]
    terminates = approved and order.kind is OrderKind.TERMINATION
    units = [
        unit_id
        for unit_id, unit in capacity.units.items()
        if terminates and order.covers(unit.organisation, unit_id)
    ]
    yield EnforcementDecided(name, order.organisation, approved, tuple(units))
    for project in list(capacity.projects.values()):
        if project.unit in units and not project.ended:
            cause = TerminationCause.ADMINISTRATIVE
            yield from terminate(capacity, project, cause, order.reason, whole=True)
    for unit in units:
        for trade in trades_of(capacity, unit):
            yield from terminate_time(capacity, trade, from_next_day(capacity), order.reason)


@handlers.applies(EnforcementDecided)
def enforcement_decided(capacity: Capacity, event: EnforcementDecided) -> None:
    order = capacity.proposed_orders.pop(event.id)
    if event.approved:
        capacity.orders[event.id] = order
    for name in event.deregistered:
        capacity.units[name].terminated = True


class LiftSuspension(CapacityCommand, frozen=True):
    """Ends a suspension order."""

    order: Label


class SuspensionLifted(CapacityEvent, frozen=True):
    """A suspension order is no longer in force."""

    id: Label
    organisation: Slug


@handlers.decides(LiftSuspension)
def lift_suspension(capacity: Capacity, command: LiftSuspension, sender: User) -> Events:
    order = look_up("order in force", capacity.orders, command.order)
    if order.kind is OrderKind.TERMINATION:
        raise BAD_ORDER(problem="a termination cannot be lifted")
    yield SuspensionLifted(command.order, order.organisation)


@handlers.applies(SuspensionLifted)
def suspension_lifted(capacity: Capacity, event: SuspensionLifted) -> None:
    del capacity.orders[event.id]


handlers.records(DefaultOverdue)
