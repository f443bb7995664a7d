"""A project's beginning and end, and the acceptance of its implementation plan."""

from datetime import date

from gatebook.domain.calendar import add_months
from gatebook.domain.capacity.messages import (
    CapacityEvent,
    DueCommand,
    ParticipantCommand,
)
from gatebook.domain.capacity.qualification.particulars import MilestoneDate
from gatebook.domain.capacity.rules import first_day_of
from gatebook.domain.capacity.state import Auction, Capacity, Project
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import Currency, User
from gatebook.domain.quantities import Instant, Kw, Ppm
from gatebook.domain.refusals import Ground
from gatebook.domain.stages import UNKNOWN
from gatebook.domain.working_days import deadline

handlers = Handlers[Capacity]()

PROJECT_ENDED = Ground("project_ended", "{project} is complete, or has been terminated.")
PLAN_ACCEPTED = Ground("plan_accepted", "The plan of {project} is accepted already.")

PROJECT = "CP"


class DeemPlanAccepted(DueCommand, frozen=True):
    """Falls due when a participant has said nothing of its plan."""

    project: Label


class CallForReport(DueCommand, frozen=True):
    """Falls due when a progress report has not come."""

    project: Label


class CheckSecurity(DueCommand, frozen=True):
    """Falls due on the security date, and whenever the rate steps up after it."""

    project: Label


class ReachLongStop(DueCommand, frozen=True):
    """Falls due on the long stop date."""

    project: Label


class ProjectBegun(CapacityEvent, frozen=True):
    """A unit was awarded new capacity, which is pending until its plan and security are in."""

    project: Label
    organisation: Slug
    unit: Label
    auction: Label
    volume_kw: Kw
    currency: Currency
    rate_ppm: Ppm
    plan: tuple[MilestoneDate, ...]
    plan_deemed_at: Instant
    security_at: Instant
    report_due_at: Instant
    financial_deadline: date
    long_stop_at: Instant


def begin_project(
    capacity: Capacity, auction: Auction, unit: str, volume_kw: int, rate_ppm: int
) -> ProjectBegun:
    """If results come late, security is due as long after them as the timetable meant."""
    rules, times = auction.rules, auction.times
    result, now = auction.results[unit], capacity.core.now
    long_stop = add_months(first_day_of(auction.year), rules.long_stop_months)
    return ProjectBegun(
        capacity.next_id(PROJECT),
        result.organisation,
        unit,
        auction.id,
        volume_kw,
        capacity.account_of(unit).currency,
        rate_ppm,
        result.plan,
        deadline(now, rules.plan_acceptance_days, rules),
        now + times.security_at - times.results_at,
        next_report_at(capacity, rules.report_months),
        add_months(capacity.today, rules.financial_completion_months),
        rules.span(long_stop, long_stop).starts_at,
    )


def next_report_at(capacity: Capacity, months: int) -> int:
    day = add_months(capacity.today, months)
    return capacity.rules.span(day, day).ends_at


@handlers.applies(ProjectBegun)
def project_begun(capacity: Capacity, event: ProjectBegun) -> None:
    auction, name, agenda = capacity.auctions[event.auction], event.project, capacity.core.agenda
    capacity.count(PROJECT)
    capacity.projects[name] = Project(
        name,
        event.unit,
        auction.year,
        auction.rules,
        auction.results[event.unit],
        event.rate_ppm,
        event.volume_kw,
        event.security_at,
        event.financial_deadline,
        {each.milestone: each.day for each in event.plan},
    )
    agenda.schedule(event.plan_deemed_at, DeemPlanAccepted(name))
    agenda.schedule(event.security_at, CheckSecurity(name))
    agenda.schedule(event.report_due_at, CallForReport(name))
    agenda.schedule(event.long_stop_at, ReachLongStop(name))


def end_project(capacity: Capacity, project: Project) -> None:
    project.ended, project.security_short = True, False
    for due in (DeemPlanAccepted, CheckSecurity, CallForReport, ReachLongStop):
        capacity.core.agenda.cancel(due(project.id))


def project_of(capacity: Capacity, sender: User, name: str, even_ended: bool = False) -> Project:
    project = capacity.projects.get(name)
    if project is None or not sender.speaks_for(project.qualification.organisation):
        raise UNKNOWN(kind="project", name=name)
    if project.ended and not even_ended:
        raise PROJECT_ENDED(project=name)
    return project


class AcceptPlan(ParticipantCommand, frozen=True):
    """Agrees to a project's implementation plan."""

    project: Label


class PlanAccepted(CapacityEvent, frozen=True):
    """A project's plan was agreed to, or is deemed to be."""

    project: Label
    organisation: Slug
    deemed: bool


@handlers.decides(AcceptPlan)
def accept_plan(capacity: Capacity, command: AcceptPlan, sender: User) -> Events:
    project = project_of(capacity, sender, command.project)
    if project.plan_accepted:
        raise PLAN_ACCEPTED(project=project.id)
    yield PlanAccepted(project.id, project.qualification.organisation, False)


@handlers.decides(DeemPlanAccepted)
def deem_plan_accepted(capacity: Capacity, command: DeemPlanAccepted, sender: User) -> Events:
    project = capacity.projects[command.project]
    yield PlanAccepted(project.id, project.qualification.organisation, True)


@handlers.applies(PlanAccepted)
def plan_accepted(capacity: Capacity, event: PlanAccepted) -> None:
    capacity.projects[event.project].plan_accepted = True
    capacity.core.agenda.cancel(DeemPlanAccepted(event.project))
