"""Terminating new capacity that is not delivered, and the charge for it."""

from enum import StrEnum, auto

from gatebook.domain.calendar import Span
from gatebook.domain.capacity.messages import CapacityCommand, CapacityEvent
from gatebook.domain.capacity.months import open_month
from gatebook.domain.capacity.projects.commissioning import delivered_ppm, project_trades
from gatebook.domain.capacity.projects.plans import ReachLongStop, end_project, project_of
from gatebook.domain.capacity.projects.security import charge_rate_cents
from gatebook.domain.capacity.qualification.particulars import Milestone
from gatebook.domain.capacity.register import terminate_time, terminate_volume
from gatebook.domain.capacity.state import Capacity, Project
from gatebook.domain.capacity.trades import TerminationCharge
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Role
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import NEVER
from gatebook.domain.refusals import Ground

handlers = Handlers[Capacity]()

NO_TRIGGER = Ground("no_trigger", "{project} cannot be terminated for that: {problem}.")


class TerminationCause(StrEnum):
    FINANCIAL_COMPLETION = auto()
    SECURITY = auto()
    ADMINISTRATIVE = auto()
    FIRST_YEAR = auto()
    LONG_STOP = auto()


class TerminateProject(CapacityCommand, frozen=True):
    """Terminates a project, at a charge. With the cause `first_year`, the regulator terminates the
    first year of a longer award, at no charge."""

    roles = (Role.OPERATOR, Role.REGULATOR)
    project: Label
    cause: TerminationCause
    reason: Prose


class ProjectTerminated(CapacityEvent, frozen=True):
    """A project is over, and this is charged for the part of it that was terminated."""

    project: Label
    organisation: Slug
    cause: TerminationCause
    reason: Prose
    charge: TerminationCharge


@handlers.decides(TerminateProject)
def terminate_project(capacity: Capacity, command: TerminateProject, sender: User) -> Events:
    project = project_of(capacity, sender, command.project)
    if problem := _lacking_trigger(capacity, project, command.cause, sender):
        raise NO_TRIGGER(project=project.id, problem=problem)
    if command.cause is TerminationCause.FIRST_YEAR:
        first_year = Span(0, project.rules.years(project.year).ends_at)
        for trade in project_trades(capacity, project):
            if trade.spans[-1].ends_at > first_year.ends_at:
                yield from terminate_time(capacity, trade, first_year, command.reason)
    else:
        yield from terminate(capacity, project, command.cause, command.reason, whole=True)


def _lacking_trigger(
    capacity: Capacity, project: Project, cause: TerminationCause, sender: User
) -> str:
    match cause:
        case TerminationCause.FINANCIAL_COMPLETION if (
            Milestone.FINANCIAL_COMPLETION in project.reached
        ):
            return "it has reached financial completion"
        case TerminationCause.FINANCIAL_COMPLETION if capacity.today <= project.financial_deadline:
            return f"it has until {project.financial_deadline}"
        case TerminationCause.SECURITY if not project.security_short:
            return "its security is not short"
        case TerminationCause.LONG_STOP:
            return "that happens by itself, on the long stop date"
        case TerminationCause.FIRST_YEAR:
            year = project.rules.years(project.year)
            spans = [trade.spans[0] for trade in project_trades(capacity, project)]
            if sender.role is not Role.REGULATOR:
                return "that is for the regulator"
            if not any(each.overlap(year) and each.ends_at > year.ends_at for each in spans):
                return "it holds no first year of a longer award"
            if project.delivered_kw:
                return "it has begun to deliver"
    return ""


@handlers.decides(ReachLongStop)
def reach_long_stop(capacity: Capacity, command: ReachLongStop, sender: User) -> Events:
    project = capacity.projects[command.project]
    share_ppm = delivered_ppm(project)
    reason = f"{share_ppm // 10_000}% was delivered by the long stop date."
    whole = share_ppm < project.rules.minimum_completion_ppm
    return terminate(capacity, project, TerminationCause.LONG_STOP, reason, whole)


def terminate(
    capacity: Capacity, project: Project, cause: TerminationCause, reason: str, whole: bool
) -> Events:
    """What was delivered stays, unless it is `whole`. Then that ends with this trading day."""
    core, delivered_kw = capacity.core, sum(project.delivered_kw.values())
    for trade in project_trades(capacity, project):
        awaited_kw = trade.volume_kw - project.delivered_kw.get(trade.id, 0)
        yield from terminate_volume(trade, awaited_kw, reason)
    for trade in project_trades(capacity, project) if whole else ():
        yield from terminate_time(capacity, trade, from_next_day(capacity), reason)
    charge = TerminationCharge(
        project.id,
        project.unit,
        capacity.account_of(project.unit),
        capacity.today,
        project.awarded_kw - (0 if whole else delivered_kw),
        charge_rate_cents(project, core.now),
        project.rate_ppm,
        core.seq,
    )
    yield ProjectTerminated(project.id, project.qualification.organisation, cause, reason, charge)
    yield from open_month(capacity)


def from_next_day(capacity: Capacity) -> Span:
    """From the first start of a trading day that is not past."""
    today = capacity.rules.trading_day(capacity.today)
    return Span(today.starts_at if today.starts_at == capacity.core.now else today.ends_at, NEVER)


@handlers.applies(ProjectTerminated)
def project_terminated(capacity: Capacity, event: ProjectTerminated) -> None:
    project, charge = capacity.projects[event.project], event.charge
    project.awarded_kw -= charge.volume_kw
    project.charged_cents = charge.amount_cents
    capacity.charges.append(charge)
    end_project(capacity, project)
