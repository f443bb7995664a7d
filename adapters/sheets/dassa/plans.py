"""From DASSA's sheets to commands, with what only the venue knows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import TypeVar

from gatebook.adapters.client import Client
from gatebook.adapters.files.problems import Problem
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.sheets.dassa.auction import SheetBid, SheetRequirement, SheetUnit
from gatebook.adapters.sheets.plans import ROWS_A_COMMAND, Plan, Planned
from gatebook.domain.dassa.bids import SubmitBids
from gatebook.domain.dassa.qualifications import QualifyUnit
from gatebook.domain.dassa.requirements import SetRequirements
from gatebook.domain.parties import UNKNOWN_ORGANISATION, UNKNOWN_UNIT
from gatebook.domain.shared.organisations import RegisterOrganisation
from gatebook.domain.shared.units import RegisterUnit

Sheeted = TypeVar("Sheeted", SheetBid, SheetRequirement)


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
