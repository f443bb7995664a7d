"""What an application must meet. Each check gives its problem in words, or nothing."""

from collections import Counter

from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.capacity.qualification.candidates import is_large
from gatebook.domain.capacity.qualification.derating import derated_kw, has_curves
from gatebook.domain.capacity.qualification.particulars import (
    LIGHT_MILESTONES,
    Candidate,
    CandidateKind,
    Milestone,
    Nomination,
    UnitApplication,
)
from gatebook.domain.capacity.register import holds_award
from gatebook.domain.capacity.rules import first_day_of
from gatebook.domain.capacity.state import Auction, Capacity
from gatebook.domain.quantities import MW


def first_problem(
    capacity: Capacity, auction: Auction, application: UnitApplication, members: list[Candidate]
) -> str:
    problems = (
        _aggregation_problem(auction, application, members),
        *(_membership_problem(capacity, auction, application.unit, each) for each in members),
        *(_nomination_problem(capacity, auction, application, each) for each in members),
        _dropped_member(capacity, auction, application),
        _connection_problem(capacity, auction, application),
        _plan_problem(capacity, auction, application, members),
    )
    return next(filter(None, problems), "")


def _aggregation_problem(
    auction: Auction, application: UnitApplication, members: list[Candidate]
) -> str:
    if len(members) == 1:
        return ""
    kinds = {each.kind for each in members}
    if len({(each.organisation, each.zone) for each in members}) > 1:
        return "combined candidates must have one owner and one currency zone"
    if CandidateKind.INTERCONNECTOR in kinds:
        return "an interconnector cannot be combined"
    if len(kinds) > 1 and kinds & {CandidateKind.DEMAND_SIDE, CandidateKind.AUTOPRODUCER}:
        return "demand-side units combine only with their own kind, and so do autoproducers"
    de_minimis_kw = auction.rules.de_minimis_kw
    for each in members:
        rows = (row for row in application.nominations if row.candidate == each.unit)
        size_kw = max(each.capacity_kw, sum(row.existing_kw + row.new_kw for row in rows))
        if each.kind is not CandidateKind.VARIABLE and size_kw >= de_minimis_kw:
            return (
                f"to be combined, {each.unit} must be variable or under {MW.text(de_minimis_kw)} MW"
            )
    return ""


def _membership_problem(capacity: Capacity, auction: Auction, unit: str, member: Candidate) -> str:
    if member.unit in auction.opted_out:
        return f"{member.unit} has opted out"
    for other in auction.standing.values():
        if other.unit != unit and member.unit in other.candidates:
            return f"{member.unit} is in the application for {other.unit}"
    holder = holds_award(capacity, member.unit, auction.year)
    return f"{member.unit} holds an award through {holder}" if holder not in (None, unit) else ""


def _dropped_member(capacity: Capacity, auction: Auction, application: UnitApplication) -> str:
    known = capacity.units.get(application.unit)
    before = known and known.latest_qualification(auction.year)
    for each in before.candidates if before else ():
        left_out = each.candidate not in application.candidates
        if left_out and holds_award(capacity, each.candidate, auction.year) == application.unit:
            return f"it holds an award, so it must keep {each.candidate}"
    return ""


def _nomination_problem(
    capacity: Capacity, auction: Auction, application: UnitApplication, member: Candidate
) -> str:
    if not has_curves(auction.rules, member):
        return f"auction {auction.id} has no de-rating curve for {member.unit}"
    rows = [row for row in application.nominations if row.candidate == member.unit]
    plant = {each.name: each for each in member.plant}
    if sorted(row.generator for row in rows) != sorted(plant):
        return (
            f"{member.unit} needs one nomination{' for each generator' * bool(member.generators)}"
        )
    for row in rows:
        optional = (row.derated_existing_kw or 0, row.derated_new_kw or 0, row.demand_reduction_kw)
        if min(row.existing_kw, row.new_kw, *optional) < 0:
            return f"a volume of {member.unit} is negative"
        if row.existing_kw + row.new_kw * member.proposed > plant[row.generator].capacity_kw:
            return f"{row.generator or member.unit} is not registered for that much"
        most_kw = _most_demand_reduction_kw(auction, member, row)
        if row.demand_reduction_kw > most_kw:
            return f"{member.unit} can reduce demand by {MW.text(most_kw)} MW at most"
    in_service_kw = capacity.commissioned_kw[member.unit]
    if sum(row.existing_kw for row in rows) > in_service_kw:
        return f"{member.unit} has only {MW.text(in_service_kw)} MW in service"
    deliverable_kw = min(in_service_kw, member.export_kw or in_service_kw)
    must_be_whole = is_large(auction.rules, member) and not member.connection
    if must_be_whole and sum(row.existing_kw for row in rows) < deliverable_kw:
        return f"{member.unit} must qualify all of its {MW.text(deliverable_kw)} MW"
    return ""


def _most_demand_reduction_kw(auction: Auction, member: Candidate, row: Nomination) -> int:
    if member.kind is not CandidateKind.AUTOPRODUCER:
        return 0
    curve = auction.rules.technology_class(member.technology_class)
    return min(member.import_kw, derated_kw(curve, row.existing_kw))


def connection_of(candidate: Candidate) -> tuple[str, str, str]:
    return (
        candidate.organisation,
        candidate.connection,
        "" if candidate.connection else candidate.unit,
    )


def _connection_problem(capacity: Capacity, auction: Auction, application: UnitApplication) -> str:
    initial_kw: Counter[tuple[str, str, str]] = Counter()
    for each in (auction.standing | {application.unit: application}).values():
        for row in each.nominations:
            connection = connection_of(capacity.candidates[row.candidate])
            initial_kw[connection] += row.existing_kw + row.new_kw
    for member in map(capacity.candidates.__getitem__, application.candidates):
        if member.export_kw is not None and initial_kw[connection_of(member)] > member.export_kw:
            place = member.connection or member.unit
            return (
                f"initial capacity at {place} is over its export of {MW.text(member.export_kw)} MW"
            )
    return ""


def _plan_problem(
    capacity: Capacity, auction: Auction, application: UnitApplication, members: list[Candidate]
) -> str:
    plan = {each.milestone: each.day for each in application.plan}
    if not any(row.new_kw for row in application.nominations):
        return "only new capacity has an implementation plan" if plan else ""
    light = all(
        member.kind in (CandidateKind.AGGREGATED, CandidateKind.DEMAND_SIDE) for member in members
    )
    if lacking := [each for each in (LIGHT_MILESTONES if light else Milestone) if each not in plan]:
        return f"its implementation plan lacks {', '.join(lacking)}"
    if len(plan) != len(application.plan):
        return "its implementation plan has a milestone twice"
    last_day = first_day_of(auction.year) - ONE_DAY
    if not max(plan.values()) == plan[Milestone.SUBSTANTIAL_COMPLETION] <= last_day:
        return f"substantial completion must come last, and by {last_day}"
    return ""
