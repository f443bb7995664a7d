"""A project's implementation plan, its milestones and its progress reports."""

from datetime import date

from gatebook.domain.calendar import add_months
from gatebook.domain.capacity.messages import (
    CapacityCommand,
    CapacityEvent,
    DueCommand,
    ParticipantCommand,
)
from gatebook.domain.capacity.qualification.particulars import Milestone, MilestoneDate
from gatebook.domain.capacity.rules import first_day_of
from gatebook.domain.capacity.state import Auction, Capacity, Project
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Role
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import Currency, User
from gatebook.domain.quantities import Instant, Kw, Ppm
from gatebook.domain.refusals import Ground
from gatebook.domain.stages import UNKNOWN
from gatebook.domain.working_days import deadline

handlers = Handlers[Capacity]()

BAD_MILESTONE = Ground("bad_milestone", "{milestone} of {project} cannot be so: {problem}.")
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
        _next_report_at(capacity, rules.report_months),
        add_months(capacity.today, rules.financial_completion_months),
        rules.span(long_stop, long_stop).starts_at,
    )


def _next_report_at(capacity: Capacity, months: int) -> int:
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


class ReportProgress(ParticipantCommand, frozen=True):
    """A progress report, with the milestones reached. Substantial completion is not reported, as
    it follows from commissioning."""

    project: Label
    summary: Prose
    reached: tuple[MilestoneDate, ...] = ()


class ProgressReported(CapacityEvent, frozen=True):
    """A progress report came in."""

    project: Label
    organisation: Slug
    summary: Prose
    reached: tuple[MilestoneDate, ...]
    next_due_at: Instant


class ReportOverdue(CapacityEvent, frozen=True):
    """A progress report did not come in time."""

    project: Label
    organisation: Slug


@handlers.decides(ReportProgress)
def report_progress(capacity: Capacity, command: ReportProgress, sender: User) -> Events:
    project, seen = project_of(capacity, sender, command.project), set()
    for each in command.reached:
        if each.milestone is Milestone.SUBSTANTIAL_COMPLETION:
            problem = "it follows from commissioning"
        elif each.milestone in seen:
            problem = "it is reported twice"
        elif each.day > capacity.today:
            problem = f"{each.day} is in the future"
        else:
            problem = _closed_milestone(project, each.milestone)
        if problem:
            raise BAD_MILESTONE(milestone=each.milestone, project=project.id, problem=problem)
        seen.add(each.milestone)
    owner = project.qualification.organisation
    due_at = _next_report_at(capacity, project.rules.report_months)
    yield ProgressReported(project.id, owner, command.summary, command.reached, due_at)


def _closed_milestone(project: Project, milestone: Milestone) -> str:
    if milestone not in project.plan:
        return "it is not in the plan"
    return "it has been reached" if milestone in project.reached else ""


@handlers.applies(ProgressReported)
def progress_reported(capacity: Capacity, event: ProgressReported) -> None:
    capacity.projects[event.project].reached |= {each.milestone: each.day for each in event.reached}
    capacity.core.agenda.schedule(event.next_due_at, CallForReport(event.project))


@handlers.decides(CallForReport)
def call_for_report(capacity: Capacity, command: CallForReport, sender: User) -> Events:
    yield ReportOverdue(
        command.project, capacity.projects[command.project].qualification.organisation
    )


class MoveMilestone(CapacityCommand, frozen=True):
    """Gives a milestone a new date, before the long stop date. Financial completion is the
    regulator's to move, and its deadline moves with it. The others are the operator's."""

    roles = (Role.OPERATOR, Role.REGULATOR)
    project: Label
    milestone: Milestone
    day: date
    reason: Prose


class MilestoneMoved(CapacityEvent, frozen=True):
    """A milestone is now planned for this day."""

    project: Label
    organisation: Slug
    milestone: Milestone
    day: date
    reason: Prose
    financial_deadline: date


@handlers.decides(MoveMilestone)
def move_milestone(capacity: Capacity, command: MoveMilestone, sender: User) -> Events:
    project = project_of(capacity, sender, command.project)
    milestone = command.milestone
    is_financial = milestone is Milestone.FINANCIAL_COMPLETION
    long_stop = add_months(first_day_of(project.year), project.rules.long_stop_months)
    if is_financial != (sender.role is Role.REGULATOR):
        problem = f"it is for the {'regulator' if is_financial else 'operator'} to move"
    elif not capacity.today <= command.day < long_stop:
        problem = f"its day must be from today, and before {long_stop}"
    else:
        problem = _closed_milestone(project, milestone)
    if problem:
        raise BAD_MILESTONE(milestone=milestone, project=project.id, problem=problem)
    last_day = max(project.financial_deadline, command.day if is_financial else date.min)
    owner = project.qualification.organisation
    yield MilestoneMoved(project.id, owner, milestone, command.day, command.reason, last_day)


@handlers.applies(MilestoneMoved)
def milestone_moved(capacity: Capacity, event: MilestoneMoved) -> None:
    project = capacity.projects[event.project]
    project.plan[event.milestone] = event.day
    project.financial_deadline = event.financial_deadline


handlers.records(ReportOverdue)
