"""What a unit says of itself: the output that it plans, and the volume that it can provide."""

from datetime import date

from msgspec.structs import replace

from gatebook.domain.dassa.checks import check_qualified
from gatebook.domain.dassa.delivery.events import (
    DeliveryCommand,
    DeliveryData,
    check_row_count,
    periods_in,
)
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import SETTLERS, Events, Role, Value
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import Technology, Unit, User
from gatebook.domain.quantities import MINUTE, MW, OUT_OF_RANGE, TIME, Kw
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.units import check_not_negative
from gatebook.domain.stages import GATE_CLOSED

handlers = Handlers[Dassa]()

NOT_NOTIFIED = Ground("not_notified", "{unit} submits no physical notification: {why}.")


class Notification(Value, frozen=True):
    """The planned output in a span of periods. A negative output is an import."""

    output_kw: Kw
    first_period: int = 1
    last_period: int | None = None


class NotifyOutput(DeliveryCommand, frozen=True):
    """Enters physical notifications. A participant's are final an hour before each period.

    The operator and settlement may enter or correct them at any time, and deem an interconnector's.
    """

    roles = (Role.PARTICIPANT, *SETTLERS)
    independent = True
    unit: Label
    day: date
    notifications: tuple[Notification, ...]


class OutputNotified(DeliveryData, frozen=True):
    """A unit's physical notifications, each in place of any before for its periods."""

    unit: Label
    organisation: Slug
    day: date
    notifications: tuple[Notification, ...]


@handlers.decides(NotifyOutput)
def notify_output(dassa: Dassa, command: NotifyOutput, sender: User) -> Events:
    unit = dassa.core.parties.unit_of(sender, command.unit)
    if unit.priority_dispatch:
        raise NOT_NOTIFIED(unit=unit.id, why="it has priority dispatch")
    if unit.technology is Technology.INTERCONNECTOR and sender.role is Role.PARTICIPANT:
        raise NOT_NOTIFIED(unit=unit.id, why="the operator deems an interconnector's")
    calendar = dassa.record(command.day).calendar
    lead = dassa.rules_on(command.day).lapse_closes_minutes * MINUTE
    check_row_count(command.notifications)
    notifications = []
    for row in command.notifications:
        periods = periods_in(calendar, row.first_period, row.last_period)
        _check_in_time(dassa, sender, "notifying", periods[0], calendar.start_of(periods[0]) - lead)
        check_output(unit, row.output_kw)
        notifications.append(replace(row, last_period=periods[-1]))
    yield OutputNotified(unit.id, unit.organisation, command.day, tuple(notifications))


def check_output(unit: Unit, output_kw: int) -> None:
    if abs(output_kw) > unit.capacity_kw:
        most = f"{MW.text(unit.capacity_kw)} MW"
        raise OUT_OF_RANGE(value=f"{MW.text(output_kw)} MW", lowest=f"-{most}", highest=most)


class Availability(Value, frozen=True):
    """All that a unit can provide of a service in a span of periods, whatever it holds."""

    service: Label
    volume_kw: Kw
    first_period: int = 1
    last_period: int | None = None


class DeclareAvailability(DeliveryCommand, frozen=True):
    """Declares availability, from the day's scheduling on. A participant may until a period ends.

    The operator and settlement may enter or correct it at any time, from meter data for one.
    """

    roles = (Role.PARTICIPANT, *SETTLERS)
    independent = True
    unit: Label
    day: date
    availability: tuple[Availability, ...]


class AvailabilityDeclared(DeliveryData, frozen=True):
    """A unit's availability, each row in place of any before for its service and periods."""

    unit: Label
    organisation: Slug
    day: date
    availability: tuple[Availability, ...]


@handlers.decides(DeclareAvailability)
def declare_availability(dassa: Dassa, command: DeclareAvailability, sender: User) -> Events:
    unit = dassa.core.parties.unit_of(sender, command.unit)
    calendar, rules = dassa.record(command.day).calendar, dassa.rules_on(command.day)
    check_row_count(command.availability)
    availability = []
    for row in command.availability:
        service = rules.service(row.service)
        periods = periods_in(calendar, row.first_period, row.last_period)
        _check_in_time(dassa, sender, "declaring", periods[0], calendar.end_of(periods[0]))
        check_not_negative(row.volume_kw)
        # A late entry is judged by the qualification of its day, which settlement applies.
        if row.volume_kw and sender.role is Role.PARTICIPANT:
            check_qualified(dassa, unit.id, service, "", row.volume_kw)
        availability.append(replace(row, last_period=periods[-1]))
    yield AvailabilityDeclared(unit.id, unit.organisation, command.day, tuple(availability))


def _check_in_time(dassa: Dassa, sender: User, doing: str, period: int, closes_at: int) -> None:
    if sender.role is Role.PARTICIPANT and dassa.core.now >= closes_at:
        raise GATE_CLOSED(what=f"{doing} period {period}", at=TIME.text(closes_at))
