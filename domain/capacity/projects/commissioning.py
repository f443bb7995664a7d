"""Commissioning, which turns new capacity into existing capacity that is settled and traded."""

from datetime import date

from msgspec.structs import replace

from gatebook.domain.capacity.messages import CapacityCommand, CapacityEvent
from gatebook.domain.capacity.projects.plans import end_project
from gatebook.domain.capacity.projects.security import ProjectActivated
from gatebook.domain.capacity.qualification.candidates import enter_unit
from gatebook.domain.capacity.qualification.particulars import Milestone, QualifiedUnit
from gatebook.domain.capacity.register import commit
from gatebook.domain.capacity.state import Capacity, Project
from gatebook.domain.capacity.trades import CapacityTrade
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import MW, ONE, Kw, Ppm
from gatebook.domain.refusals import Ground

handlers = Handlers[Capacity]()

NOT_MORE = Ground("not_more", "{candidate} has {mw} MW in service already.")


class RecordCommissioning(CapacityCommand, frozen=True):
    """Records a candidate's whole initial capacity in service, as from the next trading day."""

    candidate: Label
    capacity_kw: Kw


class CandidateCommissioned(CapacityEvent, frozen=True):
    """A candidate has this much in service."""

    organisation: Slug
    candidate: Label
    capacity_kw: Kw


@handlers.decides(RecordCommissioning)
def record_commissioning(capacity: Capacity, command: RecordCommissioning, sender: User) -> Events:
    name = command.candidate
    candidate = capacity.candidate_of(sender, name)
    before_kw = capacity.commissioned_kw[name]
    if command.capacity_kw <= before_kw:
        raise NOT_MORE(candidate=name, mw=MW.text(before_kw))
    capacity.rules.technology_class(candidate.technology_class)
    yield CandidateCommissioned(candidate.organisation, name, command.capacity_kw)
    yield from enter_unit(capacity, capacity.candidates[name])
    for project in list(capacity.projects.values()):
        members = (part.candidate for part in project.qualification.candidates)
        if project.active and name in members:
            yield from _deliver(capacity, project)


@handlers.applies(CandidateCommissioned)
def commissioned(capacity: Capacity, event: CandidateCommissioned) -> None:
    before = capacity.candidates[event.candidate]
    size_kw = max(before.capacity_kw, event.capacity_kw)
    capacity.candidates[event.candidate] = replace(before, proposed=False, capacity_kw=size_kw)
    capacity.commissioned_kw[event.candidate] = event.capacity_kw


def in_service_kw(capacity: Capacity, result: QualifiedUnit) -> tuple[int, int]:
    """Its initial and its de-rated capacity. New capacity counts in the share that is built."""
    initial_kw = derated_kw = 0
    for part in result.candidates:
        built_kw = capacity.commissioned_kw[part.candidate] - part.initial_existing_kw
        built_kw = min(max(0, built_kw), part.initial_new_kw)
        initial_kw += part.initial_existing_kw + built_kw
        derated_new_kw = part.gross_new_kw * built_kw // (part.initial_new_kw or 1)
        derated_kw += part.gross_existing_kw + derated_new_kw
    return initial_kw, derated_kw


def project_trades(capacity: Capacity, project: Project) -> list[CapacityTrade]:
    return [each for each in capacity.trades[project.unit].values() if each.project == project.id]


class CapacityDelivered(CapacityEvent, frozen=True):
    """This much of a trade in new capacity is commissioned, of which `added_kw` is new."""

    project: Label
    organisation: Slug
    trade: Label
    volume_kw: Kw
    added_kw: Kw


class ProjectCompleted(CapacityEvent, frozen=True):
    """A project reached substantial completion, and needs no security any more."""

    project: Label
    organisation: Slug
    day: date
    delivered_ppm: Ppm


@handlers.follows(ProjectActivated)
def after_activation(capacity: Capacity, event: ProjectActivated) -> Events:
    return _deliver(capacity, capacity.projects[event.project])


def _deliver(capacity: Capacity, project: Project) -> Events:
    """What is built goes first to earlier awards, and then to this one's steps in order."""
    result, owner = project.qualification, project.qualification.organisation
    awarded_before_kw = result.gross_new_kw - result.net_new_kw
    left_kw = in_service_kw(capacity, result)[1] - result.gross_existing_kw - awarded_before_kw
    tomorrow_at = capacity.rules.trading_day(capacity.today).ends_at
    for trade in project_trades(capacity, project):
        volume_kw = min(max(0, left_kw), trade.volume_kw)
        left_kw -= volume_kw
        if (more_kw := volume_kw - project.delivered_kw.get(trade.id, 0)) > 0:
            yield CapacityDelivered(project.id, owner, trade.id, volume_kw, more_kw)
            yield from commit(capacity, trade, more_kw, tomorrow_at)
    if not project.ended and delivered_ppm(project) >= project.rules.substantial_completion_ppm:
        yield ProjectCompleted(project.id, owner, capacity.today, delivered_ppm(project))


def delivered_ppm(project: Project) -> int:
    return sum(project.delivered_kw.values()) * ONE // project.awarded_kw


@handlers.applies(CapacityDelivered)
def delivered(capacity: Capacity, event: CapacityDelivered) -> None:
    capacity.projects[event.project].delivered_kw[event.trade] = event.volume_kw


@handlers.applies(ProjectCompleted)
def project_completed(capacity: Capacity, event: ProjectCompleted) -> None:
    project = capacity.projects[event.project]
    project.reached[Milestone.SUBSTANTIAL_COMPLETION] = event.day
    end_project(capacity, project)
