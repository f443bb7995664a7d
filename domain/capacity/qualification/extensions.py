"""Extended qualification, which lets a unit trade in part of the year before or after its own."""

from datetime import date

from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.capacity.messages import (
    CapacityCommand,
    CapacityEvent,
    ParticipantCommand,
    PublicEvent,
)
from gatebook.domain.capacity.rules import first_day_of, year_of
from gatebook.domain.capacity.state import Capacity
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground
from gatebook.domain.stages import look_up

handlers = Handlers[Capacity]()

CANNOT_EXTEND = Ground(
    "cannot_extend", "The qualification of {unit} cannot be extended: {problem}."
)


class ApplyForExtension(ParticipantCommand, frozen=True):
    """Asks to be qualified from `day`, once commissioned in the year before the unit's first. Or
    until `day`, when it closes in the year after its last."""

    unit: Label
    day: date


class ExtensionSought(CapacityEvent, frozen=True):
    """An extension of the qualification for `year` waits for the operator."""

    organisation: Slug
    unit: Label
    first_day: date
    last_day: date
    year: int


@handlers.decides(ApplyForExtension)
def apply_for_extension(capacity: Capacity, command: ApplyForExtension, sender: User) -> Events:
    name, day, year = command.unit, command.day, year_of(command.day)
    unit = capacity.unit_of(sender, name)
    capacity.check_in_good_standing(unit.organisation, name)
    years = unit.qualifications
    if day < capacity.today:
        raise CANNOT_EXTEND(unit=name, problem=f"{day} is past")
    if years and year == max(years) + 1:
        yield ExtensionSought(unit.organisation, name, first_day_of(year), day, year - 1)
    elif not years or year != min(years) - 1:
        problem = f"{day} is not in the year before its first or after its last"
        raise CANNOT_EXTEND(unit=name, problem=problem)
    elif not any(capacity.commissioned_kw[each.candidate] for each in years[year + 1].candidates):
        raise CANNOT_EXTEND(unit=name, problem="it is not commissioned")
    else:
        yield ExtensionSought(
            unit.organisation, name, day, first_day_of(year + 1) - ONE_DAY, year + 1
        )


@handlers.applies(ExtensionSought)
def extension_sought(capacity: Capacity, event: ExtensionSought) -> None:
    capacity.extensions_sought[event.unit] = event.first_day, event.last_day, event.year


class DecideExtension(CapacityCommand, frozen=True):
    """Grants or refuses the extension that a unit has asked for."""

    unit: Label
    granted: bool
    finding: Prose


class ExtensionRefused(CapacityEvent, frozen=True):
    """The operator refused an extension."""

    organisation: Slug
    unit: Label
    finding: Prose


class QualificationExtended(PublicEvent, frozen=True):
    """On these days a unit may trade in secondary auctions, on its qualification for `year`."""

    organisation: Slug
    unit: Label
    first_day: date
    last_day: date
    year: int


@handlers.decides(DecideExtension)
def decide_extension(capacity: Capacity, command: DecideExtension, sender: User) -> Events:
    sought = look_up("extension sought for", capacity.extensions_sought, command.unit)
    organisation = capacity.units[command.unit].organisation
    if command.granted:
        yield QualificationExtended(organisation, command.unit, *sought)
    else:
        yield ExtensionRefused(organisation, command.unit, command.finding)


@handlers.applies(ExtensionRefused)
def extension_refused(capacity: Capacity, event: ExtensionRefused) -> None:
    del capacity.extensions_sought[event.unit]


@handlers.applies(QualificationExtended)
def qualification_extended(capacity: Capacity, event: QualificationExtended) -> None:
    capacity.units[event.unit].extensions.append(capacity.extensions_sought.pop(event.unit))
