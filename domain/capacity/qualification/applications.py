"""Applying to qualify, and opting out."""

from collections import Counter
from enum import StrEnum, auto

from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.capacity.auction.terms import CapacityStage
from gatebook.domain.capacity.messages import CapacityCommand, CapacityEvent, ParticipantCommand
from gatebook.domain.capacity.qualification.candidates import is_large
from gatebook.domain.capacity.qualification.derating import derated_kw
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
from gatebook.domain.capacity.state import Auction, Capacity, MarketUnit
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import MW
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.organisations import ALREADY_REGISTERED
from gatebook.domain.stages import UNKNOWN, check_count, check_gate, look_up

handlers = Handlers[Capacity]()

CANNOT_QUALIFY = Ground("cannot_qualify", "{unit} cannot be qualified so: {problem}.")
CANNOT_OPT_OUT = Ground("cannot_opt_out", "{candidate} cannot opt out: {problem}.")

MOST_NOMINATIONS = 500
MOST_UNITS = 1000


class ApplyToQualify(ParticipantCommand, frozen=True):
    """Applies for one capacity market unit, or replaces its application."""

    auction: Label
    application: UnitApplication


class QualificationSought(CapacityEvent, frozen=True):
    """This is now the unit's application."""

    auction: Label
    organisation: Slug
    zone: Label
    application: UnitApplication


def open_to_applications(capacity: Capacity, name: str) -> Auction:
    auction = capacity.auction(name)
    closes_at = auction.qualifying.applications_close_at
    check_gate(f"applications for {name}", capacity.core.now, closes_at)
    auction.check_stage(CapacityStage.APPLYING)
    return auction


@handlers.decides(ApplyToQualify)
def apply_to_qualify(capacity: Capacity, command: ApplyToQualify, sender: User) -> Events:
    auction, application = open_to_applications(capacity, command.auction), command.application
    sought = checked_application(capacity, auction, application, sender)
    capacity.check_in_good_standing(sender.organisation, application.unit)
    if sender.organisation in capacity.defaults.values():
        raise CANNOT_QUALIFY(unit=application.unit, problem="its owner is in default")
    own = sum(unit.organisation == sender.organisation for unit in capacity.units.values())
    check_count("units for one party", own + (application.unit not in capacity.units), MOST_UNITS)
    yield sought


def checked_application(
    capacity: Capacity, auction: Auction, application: UnitApplication, sender: User
) -> QualificationSought:
    name = application.unit
    if not application.nominations:
        raise CANNOT_QUALIFY(unit=name, problem="it nominates no candidate")
    check_count("nominations", len(application.nominations), MOST_NOMINATIONS)
    members = [capacity.candidate_of(sender, each) for each in application.candidates]
    first, known = members[0], capacity.units.get(name)
    is_anothers = known and (known.organisation, known.zone) != (first.organisation, first.zone)
    is_a_candidates = name in capacity.candidates and name not in application.candidates
    if is_anothers or is_a_candidates or name in capacity.suppliers:
        raise ALREADY_REGISTERED(what=f"Unit {name}")
    problems = (
        _aggregation_problem(auction, members),
        *(_membership_problem(capacity, auction, name, each) for each in members),
        *(_nomination_problem(capacity, auction, application, each) for each in members),
        _dropped_member(capacity, auction, application),
        _connection_problem(capacity, auction, application),
        _plan_problem(capacity, auction, application, members),
    )
    if problem := next(filter(None, problems), ""):
        raise CANNOT_QUALIFY(unit=name, problem=problem)
    return QualificationSought(auction.id, first.organisation, first.zone, application)


def _aggregation_problem(auction: Auction, members: list[Candidate]) -> str:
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
        if each.kind is not CandidateKind.VARIABLE and each.capacity_kw >= de_minimis_kw:
            return (
                f"to be combined, {each.unit} must be variable or under {MW.text(de_minimis_kw)} MW"
            )
    return ""


def _membership_problem(capacity: Capacity, auction: Auction, unit: str, member: Candidate) -> str:
    if member.unit in auction.opted_out:
        return f"{member.unit} has opted out"
    for other in auction.applications.values():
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
        if row.existing_kw > plant[row.generator].capacity_kw:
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
    for each in (auction.applications | {application.unit: application}).values():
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
    light = all(m.kind in (CandidateKind.AGGREGATED, CandidateKind.DEMAND_SIDE) for m in members)
    if lacking := [each for each in (LIGHT_MILESTONES if light else Milestone) if each not in plan]:
        return f"its implementation plan lacks {', '.join(lacking)}"
    if len(plan) != len(application.plan):
        return "its implementation plan has a milestone twice"
    last_day = first_day_of(auction.year) - ONE_DAY
    if not max(plan.values()) == plan[Milestone.SUBSTANTIAL_COMPLETION] <= last_day:
        return f"substantial completion must come last, and by {last_day}"
    return ""


@handlers.applies(QualificationSought)
def qualification_sought(capacity: Capacity, event: QualificationSought) -> None:
    auction, name = capacity.auctions[event.auction], event.application.unit
    capacity.units.setdefault(name, MarketUnit(event.organisation, event.zone))
    auction.applications[name] = event.application
    auction.rejected.pop(name, None)


class WithdrawFromQualification(ParticipantCommand, frozen=True):
    """Withdraws a unit's application, while applications are open."""

    auction: Label
    unit: Label


class RejectQualification(CapacityCommand, frozen=True):
    """Rejects an application before provisional results. A unit that must qualify is then
    qualified on the operator's own data."""

    auction: Label
    unit: Label
    reason: Prose


class QualificationWithdrawn(CapacityEvent, frozen=True):
    """The unit has no application."""

    auction: Label
    organisation: Slug
    unit: Label


class QualificationRejected(CapacityEvent, frozen=True):
    """The operator rejected the unit's application."""

    auction: Label
    organisation: Slug
    unit: Label
    reason: Prose


@handlers.decides(WithdrawFromQualification)
def withdraw(capacity: Capacity, command: WithdrawFromQualification, sender: User) -> Events:
    auction, unit = (
        open_to_applications(capacity, command.auction),
        capacity.unit_of(sender, command.unit),
    )
    look_up("application for", auction.applications, command.unit)
    yield QualificationWithdrawn(auction.id, unit.organisation, command.unit)


@handlers.applies(QualificationWithdrawn)
def withdrawn(capacity: Capacity, event: QualificationWithdrawn) -> None:
    auction = capacity.auctions[event.auction]
    del auction.applications[event.unit]
    auction.rejected.pop(event.unit, None)


@handlers.decides(RejectQualification)
def reject(capacity: Capacity, command: RejectQualification, sender: User) -> Events:
    auction = capacity.auction(command.auction, CapacityStage.APPLYING, CapacityStage.ASSESSING)
    if command.unit not in auction.applications or command.unit in auction.rejected:
        raise UNKNOWN(kind="standing application for", name=command.unit)
    organisation = capacity.units[command.unit].organisation
    yield QualificationRejected(auction.id, organisation, command.unit, command.reason)


@handlers.applies(QualificationRejected)
def rejected(capacity: Capacity, event: QualificationRejected) -> None:
    capacity.auctions[event.auction].rejected[event.unit] = None


class OptOutReason(StrEnum):
    CLOSING = auto()
    LONG_OUTAGE = auto()
    MOTHBALLED = auto()


class OptOut(ParticipantCommand, frozen=True):
    """Takes a candidate that would have to qualify out of an auction, unless the operator rejects
    this. The evidence is the closure notice or the regulator's determination."""

    auction: Label
    candidate: Label
    reason: OptOutReason
    evidence: Prose
    certified_by_director: bool = False


class OptedOut(CapacityEvent, frozen=True):
    """A candidate need not qualify."""

    auction: Label
    organisation: Slug
    candidate: Label
    reason: OptOutReason
    evidence: Prose


@handlers.decides(OptOut)
def opt_out(capacity: Capacity, command: OptOut, sender: User) -> Events:
    auction, name = open_to_applications(capacity, command.auction), command.candidate
    candidate = capacity.candidate_of(sender, name)
    conditions = {
        "it holds awarded capacity for that year": not holds_award(capacity, name, auction.year),
        "it need not qualify anyway": is_large(auction.rules, candidate),
        "a director must certify the notice": command.certified_by_director,
        "it is in an application": all(
            name not in each.candidates for each in auction.applications.values()
        ),
    }
    for problem, holds in conditions.items():
        if not holds:
            raise CANNOT_OPT_OUT(candidate=name, problem=problem)
    yield OptedOut(auction.id, candidate.organisation, name, command.reason, command.evidence)


@handlers.applies(OptedOut)
def opted_out(capacity: Capacity, event: OptedOut) -> None:
    capacity.auctions[event.auction].opted_out[event.candidate] = None


class RejectOptOut(CapacityCommand, frozen=True):
    """Rejects an opt-out before provisional results, so that the candidate must qualify."""

    auction: Label
    candidate: Label
    reason: Prose


class OptOutRejected(CapacityEvent, frozen=True):
    """A candidate must qualify after all."""

    auction: Label
    organisation: Slug
    candidate: Label
    reason: Prose


@handlers.decides(RejectOptOut)
def reject_opt_out(capacity: Capacity, command: RejectOptOut, sender: User) -> Events:
    auction = capacity.auction(command.auction, CapacityStage.APPLYING, CapacityStage.ASSESSING)
    look_up("opt-out for", auction.opted_out, command.candidate)
    organisation = capacity.candidates[command.candidate].organisation
    yield OptOutRejected(auction.id, organisation, command.candidate, command.reason)


@handlers.applies(OptOutRejected)
def opt_out_rejected(capacity: Capacity, event: OptOutRejected) -> None:
    del capacity.auctions[event.auction].opted_out[event.candidate]
