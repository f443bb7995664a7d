"""What the operator asks an auction to buy."""

from collections.abc import Iterable
from datetime import date
from itertools import pairwise

from msgspec.structs import replace

from gatebook.domain.dassa.lots import Requirement
from gatebook.domain.dassa.messages import DassaCommand, PublicEvent
from gatebook.domain.dassa.rules import Rules
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.units import check_not_negative

handlers = Handlers[Dassa]()

BAD_REQUIREMENT = Ground(
    "bad_requirement", "The requirement for {service} in period {period} {problem}."
)


class SetRequirements(DassaCommand, frozen=True):
    """Replaces all requirements for each service and period that it names, until the gate.

    A lone row of 0 MW with no maximum and no value takes the service out of that period.
    """

    independent = True
    day: date
    requirements: tuple[Requirement, ...]


class RequirementsSet(PublicEvent, frozen=True):
    """The requirements for these services and periods, in place of any before."""

    day: date
    requirements: tuple[Requirement, ...]


@handlers.decides(SetRequirements)
def set_requirements(dassa: Dassa, command: SetRequirements, sender: User) -> Events:
    day = dassa.day(command.day)
    day.check_gate_open(dassa.core.now)
    for row in command.requirements:
        day.calendar.check_period(row.period)
        if row.zone:
            dassa.core.parties.check_zone(row.zone)
    yield RequirementsSet(command.day, checked_requirements(day.rules, command.requirements))


def checked_requirements(rules: Rules, rows: Iterable[Requirement]) -> tuple[Requirement, ...]:
    checked: dict[tuple[str, int, str, str], Requirement] = {}
    for given in rows:
        row = checked_requirement(rules, given)
        key = (row.service, row.period, row.zone, row.quality)
        if key in checked:
            problem = f"is given twice for {row.zone or 'the whole system'}"
            raise BAD_REQUIREMENT(service=row.service, period=row.period, problem=problem)
        checked[key] = row
    return tuple(checked.values())


def checked_requirement(rules: Rules, row: Requirement) -> Requirement:
    """The row as it is kept. Every quality meets the lowest, so that one needs no name."""
    service = rules.tradable(row.service)
    quality = service.quality(row.quality)
    check_not_negative(row.volume_kw)
    conditions = {
        "has a maximum below its minimum": row.max_kw is None or row.max_kw >= row.volume_kw,
        "has a value function of over 100 steps": len(row.value) <= 100,
        "has a value function with a step that is not above zero": all(
            worth.price_cents > 0 and worth.up_to_kw > 0 for worth in row.value
        ),
        "has a value function whose volume does not rise, or whose value does": all(
            earlier.up_to_kw < later.up_to_kw and earlier.price_cents >= later.price_cents
            for earlier, later in pairwise(row.value)
        ),
    }
    BAD_REQUIREMENT.check(conditions, service=row.service, period=row.period)
    return replace(row, quality=quality if service.rank(quality) else "")


def replace_requirements(
    current: dict[tuple[str, int], tuple[Requirement, ...]], rows: Iterable[Requirement]
) -> None:
    grouped: dict[tuple[str, int], list[Requirement]] = {}
    for row in rows:
        asking = grouped.setdefault((row.service, row.period), [])
        if row.volume_kw or row.max_kw is not None or row.value:
            asking.append(row)
    for key, asking in grouped.items():
        current.pop(key, None)
        if asking:
            current[key] = tuple(asking)


@handlers.applies(RequirementsSet)
def requirements_set(dassa: Dassa, event: RequirementsSet) -> None:
    replace_requirements(dassa.days[event.day].requirements, event.requirements)
