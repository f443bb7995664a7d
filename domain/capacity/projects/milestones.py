"""Progress reports, and the milestones that they record or that are moved."""

from datetime import date

from gatebook.domain.calendar import add_months
from gatebook.domain.capacity.messages import (
    CapacityCommand,
    CapacityEvent,
    ParticipantCommand,
)
from gatebook.domain.capacity.projects.plans import CallForReport, next_report_at, project_of
from gatebook.domain.capacity.qualification.particulars import Milestone, MilestoneDate
from gatebook.domain.capacity.rules import first_day_of
from gatebook.domain.capacity.state import Capacity, Project
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Role
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import Instant
from gatebook.domain.refusals import Ground

handlers = Handlers[Capacity]()

BAD_MILESTONE = Ground("bad_milestone", "{milestone} of {project} cannot be so: {problem}.")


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
    due_at = next_report_at(capacity, project.rules.report_months)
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
