"""Projects for new capacity, with their milestones, reports and commissioning."""

from datetime import date
from enum import StrEnum, auto

from gatebook.domain.capacity.projects.commissioning import (
    CandidateCommissioned,
    CapacityDelivered,
    ProjectCompleted,
)
from gatebook.domain.capacity.projects.milestones import (
    MilestoneMoved,
    ProgressReported,
    ReportOverdue,
)
from gatebook.domain.capacity.projects.plans import PlanAccepted, ProjectBegun
from gatebook.domain.capacity.projects.security import ProjectActivated
from gatebook.domain.capacity.projects.termination import ProjectTerminated, TerminationCause
from gatebook.domain.capacity.qualification.particulars import Milestone
from gatebook.domain.quantities import Instant, Kw
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, SEALED, View, columns, entry_column

projection = Projection()


class ProjectStatus(StrEnum):
    PENDING = auto()
    ACTIVE = auto()
    COMPLETE = auto()
    TERMINATED = auto()


class PlanStatus(StrEnum):
    AWAITED = auto()
    ACCEPTED = auto()
    DEEMED_ACCEPTED = auto()


class Project(Row):
    project: str
    unit: str
    organisation: str
    auction: str
    awarded_kw: Kw
    plan_deemed_at: Instant
    security_at: Instant
    report_due_at: Instant | None
    financial_deadline: date
    long_stop_at: Instant
    status: ProjectStatus = ProjectStatus.PENDING
    plan: PlanStatus = PlanStatus.AWAITED
    report_overdue: bool = False
    commissioned_kw: Kw = 0
    terminated_kw: Kw = 0
    cause: TerminationCause | None = None
    reason: str = ""


class PlannedMilestone(Row):
    project: str
    organisation: str
    milestone: Milestone
    first_planned_on: date
    planned_on: date
    reached_on: date | None = None
    reason: str = ""


class Report(Row):
    at: Instant
    project: str
    organisation: str
    summary: str
    reached: str


class Commissioning(Row):
    at: Instant
    candidate: str
    organisation: str
    capacity_kw: Kw


PROJECTS = projection.keeps(History("capacity_projects", Project, key=["project"]))
MILESTONES = projection.keeps(
    History("capacity_milestones", PlannedMilestone, key=["project", "milestone"])
)
REPORTS = projection.keeps(History("capacity_reports", Report, indexed=["project"]))
COMMISSIONING = projection.keeps(History("capacity_commissioning", Commissioning))


def _project(store: Store, name: str) -> Project:
    return store.revise(store.one(Project, name))


def _milestone(store: Store, project: str, milestone: Milestone) -> PlannedMilestone:
    return store.revise(store.one(PlannedMilestone, project, milestone.value))


@projection.on(ProjectBegun)
def begun(store: Store, event: ProjectBegun) -> None:
    award = (event.project, event.unit, event.organisation, event.auction, event.volume_kw)
    soon = (event.plan_deemed_at, event.security_at, event.report_due_at)
    store.add(Project(*award, *soon, event.financial_deadline, event.long_stop_at))
    for each in event.plan:
        days = (each.day, each.day)
        store.add(PlannedMilestone(event.project, event.organisation, each.milestone, *days))


@projection.on(PlanAccepted)
def plan_accepted(store: Store, event: PlanAccepted) -> None:
    plan = PlanStatus.DEEMED_ACCEPTED if event.deemed else PlanStatus.ACCEPTED
    _project(store, event.project).plan = plan


@projection.on(ProjectActivated)
def activated(store: Store, event: ProjectActivated) -> None:
    _project(store, event.project).status = ProjectStatus.ACTIVE


@projection.on(ProgressReported)
def reported(store: Store, event: ProgressReported) -> None:
    project = _project(store, event.project)
    project.report_due_at, project.report_overdue = event.next_due_at, False
    for each in event.reached:
        _milestone(store, event.project, each.milestone).reached_on = each.day
    reached = ", ".join(each.milestone for each in event.reached)
    store.add(Report(store.at, event.project, event.organisation, event.summary, reached))


@projection.on(ReportOverdue)
def report_overdue(store: Store, event: ReportOverdue) -> None:
    _project(store, event.project).report_overdue = True


@projection.on(MilestoneMoved)
def moved(store: Store, event: MilestoneMoved) -> None:
    milestone = _milestone(store, event.project, event.milestone)
    milestone.planned_on, milestone.reason = event.day, event.reason
    _project(store, event.project).financial_deadline = event.financial_deadline


@projection.on(CandidateCommissioned)
def commissioned(store: Store, event: CandidateCommissioned) -> None:
    store.add(Commissioning(store.at, event.candidate, event.organisation, event.capacity_kw))


@projection.on(CapacityDelivered)
def delivered(store: Store, event: CapacityDelivered) -> None:
    _project(store, event.project).commissioned_kw += event.added_kw


def _end(store: Store, name: str, status: ProjectStatus) -> Project:
    project = _project(store, name)
    project.status, project.report_due_at, project.report_overdue = status, None, False
    return project


@projection.on(ProjectCompleted)
def completed(store: Store, event: ProjectCompleted) -> None:
    _end(store, event.project, ProjectStatus.COMPLETE)
    _milestone(store, event.project, Milestone.SUBSTANTIAL_COMPLETION).reached_on = event.day


@projection.on(ProjectTerminated)
def terminated(store: Store, event: ProjectTerminated) -> None:
    project = _end(store, event.project, ProjectStatus.TERMINATED)
    project.cause, project.reason = event.cause, event.reason
    project.terminated_kw = event.charge.volume_kw


projection.shows(
    View(
        "capacity_projects",
        "Each award of new capacity: its status, its deadlines, and what is commissioned.",
        PRIVATE,
        PROJECTS,
        columns(PROJECTS),
    ),
    View(
        "capacity_milestones",
        "Each milestone of an implementation plan: when it is planned, and when it was reached.",
        SEALED,
        MILESTONES,
        columns(MILESTONES),
    ),
    View(
        "capacity_reports",
        "The progress reports on new capacity.",
        SEALED,
        REPORTS,
        [entry_column(REPORTS), *columns(REPORTS)],
    ),
    View(
        "capacity_commissioning",
        "Each record of the capacity that a candidate unit has in service.",
        PRIVATE,
        COMMISSIONING,
        [entry_column(COMMISSIONING), *columns(COMMISSIONING)],
    ),
)
