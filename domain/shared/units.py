"""Zones, and registering and suspending the units that stand in them."""

from gatebook.domain.core import Core
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Audience, Command, Event, Events
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import Currency, Technology, Unit, User, set_suspension
from gatebook.domain.quantities import MW, Kw
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.organisations import ALREADY_REGISTERED, NOT_SUSPENDED, participant

handlers = Handlers[Core]()

VOLUME_NOT_POSITIVE = Ground("volume_not_positive", "The volume must be above 0 MW, not {mw}.")
VOLUME_NEGATIVE = Ground("volume_negative", "The volume must be 0 MW or more, not {mw}.")


def check_positive(volume_kw: int) -> None:
    if volume_kw <= 0:
        raise VOLUME_NOT_POSITIVE(mw=MW.text(volume_kw))


def check_not_negative(volume_kw: int) -> None:
    if volume_kw < 0:
        raise VOLUME_NEGATIVE(mw=MW.text(volume_kw))


class DefineZone(Command, frozen=True):
    """Adds a zone. Its units are paid in its currency."""

    zone: Label
    currency: Currency = Currency.EUR


class ZoneDefined(Event, frozen=True):
    """There is a new zone."""

    audience = Audience.EVERYONE
    zone: Label
    currency: Currency


@handlers.decides(DefineZone)
def define_zone(core: Core, command: DefineZone, sender: User) -> Events:
    if command.zone in core.parties.zones:
        raise ALREADY_REGISTERED(what=f"Zone {command.zone}")
    yield ZoneDefined(command.zone, command.currency)


@handlers.applies(ZoneDefined)
def zone_defined(core: Core, event: ZoneDefined) -> None:
    core.parties.zones[event.zone] = event.currency


class RegisterUnit(Command, frozen=True):
    """Enters a participant's unit in the register. Its capacity is its highest output."""

    unit: Label
    organisation: Slug
    zone: Label
    technology: Technology
    capacity_kw: Kw
    priority_dispatch: bool = False


class UnitRegistered(Event, frozen=True):
    """A unit is in the register."""

    unit: Label
    organisation: Slug
    zone: Label
    technology: Technology
    capacity_kw: Kw
    priority_dispatch: bool


def check_new_unit(core: Core, unit_id: str, zone: str, capacity_kw: int) -> None:
    if unit_id in core.parties.units:
        raise ALREADY_REGISTERED(what=f"Unit {unit_id}")
    core.parties.check_zone(zone)
    check_positive(capacity_kw)


@handlers.decides(RegisterUnit)
def register_unit(core: Core, command: RegisterUnit, sender: User) -> Events:
    check_new_unit(core, command.unit, command.zone, command.capacity_kw)
    participant(core, command.organisation)
    yield UnitRegistered(
        command.unit,
        command.organisation,
        command.zone,
        command.technology,
        command.capacity_kw,
        command.priority_dispatch,
    )


@handlers.applies(UnitRegistered)
def unit_registered(core: Core, event: UnitRegistered) -> None:
    core.parties.units[event.unit] = Unit(
        event.unit,
        event.organisation,
        event.zone,
        event.technology,
        event.capacity_kw,
        event.priority_dispatch,
    )


class SuspendUnit(Command, frozen=True):
    """Stops a unit from bidding and trading. What it holds stands, and it may still lapse."""

    unit: Label
    reason: Prose


class UnitSuspended(Event, frozen=True):
    """A unit may no longer bid or trade."""

    unit: Label
    organisation: Slug
    reason: Prose


@handlers.decides(SuspendUnit)
def suspend_unit(core: Core, command: SuspendUnit, sender: User) -> Events:
    unit = core.parties.unit(command.unit)
    yield UnitSuspended(unit.id, unit.organisation, command.reason)


@handlers.applies(UnitSuspended)
def unit_suspended(core: Core, event: UnitSuspended) -> None:
    set_suspension(core.parties.units[event.unit], event.reason, core.now)


class ReinstateUnit(Command, frozen=True):
    """Ends a unit's suspension."""

    unit: Label


class UnitReinstated(Event, frozen=True):
    """A unit may bid and trade again."""

    unit: Label
    organisation: Slug


@handlers.decides(ReinstateUnit)
def reinstate_unit(core: Core, command: ReinstateUnit, sender: User) -> Events:
    unit = core.parties.unit(command.unit)
    if not unit.suspension:
        raise NOT_SUSPENDED(who=f"Unit {unit.id}")
    yield UnitReinstated(unit.id, unit.organisation)


@handlers.applies(UnitReinstated)
def unit_reinstated(core: Core, event: UnitReinstated) -> None:
    set_suspension(core.parties.units[event.unit], "", core.now)
