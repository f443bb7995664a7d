"""Applying to qualify, and opting out."""

from enum import StrEnum, auto

from gatebook.domain.capacity.auction.terms import CapacityStage
from gatebook.domain.capacity.messages import CapacityCommand, CapacityEvent, ParticipantCommand
from gatebook.domain.capacity.qualification.candidates import is_large
from gatebook.domain.capacity.qualification.eligibility import first_problem
from gatebook.domain.capacity.qualification.lapses import lapse_exceptions, lapse_outgrown
from gatebook.domain.capacity.qualification.particulars import (
    UnitApplication,
)
from gatebook.domain.capacity.register import holds_award
from gatebook.domain.capacity.state import Auction, Capacity, MarketUnit
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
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
    auction = open_to_applications(capacity, command.auction)
    application = command.application
    sought = checked_application(capacity, auction, application, sender)
    capacity.check_in_good_standing(sender.organisation, application.unit)
    if sender.organisation in capacity.defaults.values():
        raise CANNOT_QUALIFY(unit=application.unit, problem="its owner is in default")
    own = sum(unit.organisation == sender.organisation for unit in capacity.units.values())
    check_count("units for one party", own + (application.unit not in capacity.units), MOST_UNITS)
    yield from lapse_outgrown(capacity, auction, application)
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
    if problem := first_problem(capacity, auction, application, members):
        raise CANNOT_QUALIFY(unit=name, problem=problem)
    return QualificationSought(auction.id, first.organisation, first.zone, application)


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
    auction = open_to_applications(capacity, command.auction)
    unit = capacity.unit_of(sender, command.unit)
    look_up("application for", auction.applications, command.unit)
    yield from lapse_exceptions(capacity, auction, command.unit, "The application was withdrawn.")
    yield QualificationWithdrawn(auction.id, unit.organisation, command.unit)


@handlers.applies(QualificationWithdrawn)
def withdrawn(capacity: Capacity, event: QualificationWithdrawn) -> None:
    auction = capacity.auctions[event.auction]
    del auction.applications[event.unit]
    auction.rejected.pop(event.unit, None)


@handlers.decides(RejectQualification)
def reject(capacity: Capacity, command: RejectQualification, sender: User) -> Events:
    auction = capacity.auction(command.auction, CapacityStage.APPLYING, CapacityStage.ASSESSING)
    if command.unit not in auction.standing:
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
            name not in each.candidates for each in auction.standing.values()
        ),
    }
    CANNOT_OPT_OUT.check(conditions, candidate=name)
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
