"""Sending a sheet to a venue. Every command is checked first, so a bad sheet changes nothing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple, TypeVar

from msgspec.structs import replace

from gatebook.adapters.client import Answer, Client
from gatebook.adapters.files.dassa_sheets import SheetBid, SheetRequirement, SheetUnit
from gatebook.adapters.files.delivery_sheets import SheetCommand
from gatebook.adapters.files.problems import Problem, SheetError
from gatebook.adapters.problems import UnusableError
from gatebook.domain.dassa.bids import SubmitBids
from gatebook.domain.dassa.qualifications import QualifyUnit
from gatebook.domain.dassa.requirements import SetRequirements
from gatebook.domain.messages import Command
from gatebook.domain.parties import UNKNOWN_ORGANISATION, UNKNOWN_UNIT
from gatebook.domain.shared.organisations import RegisterOrganisation
from gatebook.domain.shared.units import RegisterUnit

Sheeted = TypeVar("Sheeted", SheetBid, SheetRequirement)

ROWS_A_COMMAND = 1000


class Planned(NamedTuple):
    """A command, and the first row of the sheet that it comes from."""

    command: Command
    file: str
    row: int
    parts: Sequence["Planned"] = ()
    """The same command in smaller pieces, by which to tell the rows that are at fault."""
    excused: str = ""
    """A refusal that an earlier command of the same sheet will do away with."""


class Plan(NamedTuple):
    commands: Sequence[Planned]
    contradictions: Sequence[Problem] = ()
    """Where the sheet disagrees with the register in a way that no command would show."""


async def send_whole(client: Client, plan: Plan) -> list[Answer]:
    if problems := [*plan.contradictions, *await _problems(client, plan.commands)]:
        raise SheetError(problems)
    answers = await client.send_many([each.command for each in plan.commands])
    if late := list(_refused(plan.commands, answers)):
        # The venue changed after the check: a gate closed, say.
        listed = "".join(f"\n  {problem}" for problem in late[:50])
        raise UnusableError(f"The rest of the sheet was taken, but not:{listed}")
    return answers


async def _problems(client: Client, plan: Sequence[Planned]) -> list[Problem]:
    problems: list[Problem] = []
    for each, answer in zip(plan, await client.check([p.command for p in plan]), strict=True):
        if answer.refusal and answer.refusal.code != each.excused:
            in_parts = await _problems(client, each.parts) if len(each.parts) > 1 else []
            problems += in_parts or _refused([each], [answer])
    return problems


def _refused(plan: Sequence[Planned], answers: Sequence[Answer]) -> Iterator[Problem]:
    for each, answer in zip(plan, answers, strict=True):
        if answer.refusal:
            yield Problem(each.file, each.row, None, answer.refusal.message, answer.refusal.code)


async def next_auction(client: Client) -> date:
    """The first delivery day that still takes bids."""
    auctions = await client.view("auctions", stage="bidding")
    if not auctions.rows:
        raise UnusableError("No auction is open for bids.")
    return min(date.fromisoformat(row["day"]) for row in auctions.rows)


def plan_bids(bids: Sequence[SheetBid], day: date, zones: dict[str, str]) -> Plan:
    """`zones` has the registered zone of each unit, which the sheet must not contradict."""
    misplaced = [
        Problem(b.file, b.rows[0], "zone", f"{b.unit} is registered in {zones[b.unit]}.")
        for b in bids
        if b.zone and b.zone != zones.get(b.unit, b.zone)
    ]
    grouped: defaultdict[tuple[date, str], list[SheetBid]] = defaultdict(list)
    for each in bids:
        grouped[each.day or day, each.unit].append(each)

    def planned(day: date, own: list[SheetBid], parts: Sequence[Planned] = ()) -> Planned:
        command = SubmitBids(day, own[0].unit, tuple(each.bid for each in own))
        return Planned(command, own[0].file, own[0].rows[0], parts)

    commands = [
        planned(own_day, chunk, [planned(own_day, [each]) for each in chunk])
        for (own_day, _), own in grouped.items()
        for chunk in _chunks([((b.bid.service, b.bid.period), b) for b in own])
    ]
    return Plan(commands, misplaced)


def plan_requirements(rows: Sequence[SheetRequirement], day: date) -> Plan:
    grouped: defaultdict[date, list[SheetRequirement]] = defaultdict(list)
    for each in rows:
        grouped[each.day or day].append(each)

    def planned(day: date, own: list[SheetRequirement], parts: Sequence[Planned] = ()) -> Planned:
        command = SetRequirements(day, tuple(each.requirement for each in own))
        return Planned(command, own[0].file, own[0].rows[0], parts)

    commands = [
        planned(own_day, chunk, [planned(own_day, [each]) for each in chunk])
        for own_day, own in grouped.items()
        for chunk in _chunks([((r.requirement.service, r.requirement.period), r) for r in own])
    ]
    return Plan(commands)


def _chunks(keyed: list[tuple[tuple[str, int], Sheeted]]) -> Iterator[list[Sheeted]]:
    """What belongs to one service and period is judged together, so it stays in one command."""
    slots: defaultdict[tuple[str, int], list[Sheeted]] = defaultdict(list)
    for slot, each in keyed:
        slots[slot].append(each)
    chunk: list[Sheeted] = []
    rows = 0
    for together in slots.values():
        if rows >= ROWS_A_COMMAND:
            yield chunk
            chunk, rows = [], 0
        chunk += together
        rows += sum(len(each.rows) for each in together)
    yield chunk


async def plan_units(client: Client, units: Sequence[SheetUnit], new_organisations: bool) -> Plan:
    """A unit that is registered already must be as the sheet says, and gets its qualifications."""
    known = {row["organisation"] for row in (await client.view("organisations")).rows}
    registered = {row["unit"]: row for row in (await client.view("units")).rows}
    plan: list[Planned] = []
    problems: list[Problem] = []
    for unit in units:
        place = (unit.file, unit.rows[0])
        if new_organisations and unit.organisation not in known:
            known.add(unit.organisation)
            plan.append(Planned(RegisterOrganisation(unit.organisation, unit.organisation), *place))
        if before := registered.get(unit.unit):
            problems += (
                Problem(*place, column, f"{unit.unit} is registered with {before[column]}.")
                for column in ("organisation", "zone", "technology")
                if before[column] != getattr(unit, column)
            )
        else:
            command = RegisterUnit(
                unit.unit,
                unit.organisation,
                unit.zone,
                unit.technology,
                unit.capacity_kw,
                unit.priority_dispatch,
            )
            excused = UNKNOWN_ORGANISATION.code if new_organisations else ""
            plan.append(Planned(command, *place, excused=excused))
        for each in unit.qualifications:
            qualify = QualifyUnit(unit.unit, each.service, each.volume_kw, each.quality)
            plan.append(Planned(qualify, unit.file, each.row, excused=UNKNOWN_UNIT.code))
    return Plan(plan, problems)


def plan_rows(rows: Sequence[SheetCommand], field: str) -> Plan:
    """Commands that differ only in this field, which holds a row, are sent as one."""
    singly = [Planned(*row) for row in rows]
    if not field:
        return Plan(singly)
    alike: defaultdict[Command, list[Planned]] = defaultdict(list)
    for each in singly:
        alike[replace(each.command, **{field: ()})].append(each)
    commands = []
    for empty, own in alike.items():
        for start in range(0, len(own), ROWS_A_COMMAND):
            parts = own[start : start + ROWS_A_COMMAND]
            values = tuple(value for part in parts for value in getattr(part.command, field))
            command = replace(empty, **{field: values})
            commands.append(Planned(command, parts[0].file, parts[0].row, parts))
    return Plan(commands)
