"""What people are told of new capacity and enforcement. These read rows that are up to date."""

from gatebook.domain.capacity.enforcement import (
    DefaultNoticeIssued,
    DefaultOverdue,
    DefaultRemedied,
    EnforcementDecided,
    EnforcementProposed,
    SuspensionLifted,
)
from gatebook.domain.capacity.projects.commissioning import ProjectCompleted
from gatebook.domain.capacity.projects.milestones import MilestoneMoved, ReportOverdue
from gatebook.domain.capacity.projects.plans import PlanAccepted, ProjectBegun
from gatebook.domain.capacity.projects.security import (
    ProjectActivated,
    SecurityAssessed,
    SecurityRecorded,
)
from gatebook.domain.capacity.projects.termination import ProjectTerminated
from gatebook.domain.capacity.register import CapacityTradeTerminated
from gatebook.domain.messages import Role
from gatebook.domain.quantities import MW
from gatebook.projections.capacity.projects.enforcement import Order
from gatebook.projections.capacity.projects.security import Security
from gatebook.projections.capacity.rules import local
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Reach, Topic
from gatebook.projections.shared.phrases import amount_text, day_text
from gatebook.projections.store import Store

projection = Projection()

PROJECT = Topic("capacity_project", "/capacity/projects", Reach.MAIL)
SECURITY = Topic("capacity_security", "/capacity/projects", Reach.MAIL)
SHORTFALL = Topic("capacity_security", "/capacity/projects", Reach.SMS)
TERMINATION = Topic("capacity_termination", "/capacity/register", Reach.MAIL)
ENFORCEMENT = Topic("capacity_enforcement", "/capacity/enforcement", Reach.MAIL)
ORDER_IN_FORCE = Topic("capacity_enforcement", "/capacity/enforcement", Reach.SMS)


def _amount(store: Store, project: str, cents: int) -> str:
    return amount_text(cents, store.one(Security, project).currency)


@projection.on(ProjectBegun)
def begun(store: Store, event: ProjectBegun) -> None:
    subject = f"{event.unit} has {MW.text(event.volume_kw)} MW of new capacity, as {event.project}"
    body = (
        "It is pending until its plan is accepted and its security is in.\n"
        f"The plan is deemed accepted at {local(store).time(event.plan_deemed_at)}.\n"
        f"Security is due by {local(store).time(event.security_at)}."
    )
    PROJECT.tell(store, event.organisation, subject, body)


@projection.on(PlanAccepted)
def plan_accepted(store: Store, event: PlanAccepted) -> None:
    if event.deemed:
        subject = f"The plan of {event.project} is deemed accepted"
        PROJECT.tell(store, event.organisation, subject, "The time to answer has passed.")


@projection.on(ProjectActivated)
def activated(store: Store, event: ProjectActivated) -> None:
    body = "Its plan and security are in. It is paid for what is commissioned."
    PROJECT.tell(store, event.organisation, f"{event.project} is active", body)


@projection.on(ReportOverdue)
def report_overdue(store: Store, event: ReportOverdue) -> None:
    subject = f"The progress report on {event.project} is overdue"
    PROJECT.tell(store, event.organisation, subject, "Send it from the project's page.")
    PROJECT.tell_desk(store, Role.OPERATOR, subject, f"{event.organisation} has not sent it.")


@projection.on(MilestoneMoved)
def moved(store: Store, event: MilestoneMoved) -> None:
    name = event.milestone.replace("_", " ").capitalize()
    subject = f"{name} of {event.project} is now planned for {day_text(event.day)}"
    PROJECT.tell(store, event.organisation, subject, f"Reason: {event.reason}")


@projection.on(SecurityAssessed)
def assessed(store: Store, event: SecurityAssessed) -> None:
    name, owner = event.project, event.organisation
    held = f"{_amount(store, name, event.held_cents)} is held."
    if event.short:
        subject = f"The security for {name} is short"
        facts = f"{_amount(store, name, event.required_cents)} is required, and {held}"
        SHORTFALL.tell(store, owner, subject, f"{facts}\nMeanwhile all your units are suspended.")
        SECURITY.tell_desk(store, Role.OPERATOR, subject, f"{facts}\n{owner} is suspended.")
    elif event.next_at and (next_cents := event.next_required_cents or 0) > event.held_cents:
        subject = f"{name} needs security of {_amount(store, name, next_cents)}"
        SECURITY.tell(
            store, owner, subject, f"It is due by {local(store).time(event.next_at)}. {held}"
        )


@projection.on(SecurityRecorded)
def drawn(store: Store, event: SecurityRecorded) -> None:
    if event.form is None:
        amount = _amount(store, event.project, -event.amount_cents)
        subject = f"{amount} was drawn from the security for {event.project}"
        body = f"It went to pay statement {event.reference}, which was overdue."
        SECURITY.tell(store, event.organisation, subject, body)


@projection.on(ProjectCompleted)
def completed(store: Store, event: ProjectCompleted) -> None:
    subject, body = f"{event.project} is substantially complete", "Its security can be released."
    PROJECT.tell(store, event.organisation, subject, body)
    SECURITY.tell_desk(store, Role.SETTLEMENT, subject, body)


@projection.on(ProjectTerminated)
def project_terminated(store: Store, event: ProjectTerminated) -> None:
    amount = _amount(store, event.project, event.charge.amount_cents)
    subject = f"{MW.text(event.charge.volume_kw)} MW of {event.project} is terminated"
    body = f"The charge of {amount} goes on this month's statement.\nReason: {event.reason}"
    PROJECT.tell(store, event.organisation, subject, body)


@projection.on(CapacityTradeTerminated)
def trade_terminated(store: Store, event: CapacityTradeTerminated) -> None:
    line = (
        f"{MW.text(event.volume_kw)} MW of {event.trade} no longer holds "
        f"{local(store).span(event.spans[0].starts_at, event.spans[-1].ends_at)}."
    )
    TERMINATION.tell_line(store, event.organisation, f"Termination in trade {event.trade}", line)


@projection.on(DefaultNoticeIssued)
def default_issued(store: Store, event: DefaultNoticeIssued) -> None:
    body = f"Remedy it by {local(store).time(event.remedy_by)}.\nBreach: {event.breach}"
    ENFORCEMENT.tell(store, event.organisation, f"Default notice {event.notice}", body)


@projection.on(DefaultOverdue)
def default_overdue(store: Store, event: DefaultOverdue) -> None:
    subject = f"Default {event.notice} was not remedied in time"
    body = f"This is a ground for suspending {event.organisation}."
    ENFORCEMENT.tell(store, event.organisation, subject, body)
    ENFORCEMENT.tell_desk(store, Role.OPERATOR, subject, body)


@projection.on(DefaultRemedied)
def default_remedied(store: Store, event: DefaultRemedied) -> None:
    subject = f"Default {event.notice} is remedied"
    ENFORCEMENT.tell(store, event.organisation, subject, "Nothing more is needed for it.")


def _terms(order: Order) -> str:
    units = order.units.replace(" ", ", ") or f"all the units of {order.organisation}"
    return f"It covers {units}.\nReason: {order.reason}"


@projection.on(EnforcementProposed)
def proposed(store: Store, event: EnforcementProposed) -> None:
    subject = f"{event.order.kind.capitalize()} order {event.id} is proposed"
    ENFORCEMENT.tell_desk(store, Role.REGULATOR, subject, _terms(store.one(Order, event.id)))


@projection.on(EnforcementDecided)
def decided(store: Store, event: EnforcementDecided) -> None:
    order = store.one(Order, event.id)
    subject = f"{order.kind.capitalize()} order {event.id} is {order.status}"
    ENFORCEMENT.tell_desk(store, Role.OPERATOR, subject, _terms(order))
    if event.approved:
        body = (
            f"It is in force from {local(store).time(order.from_at or store.at)}. {_terms(order)}"
        )
        ORDER_IN_FORCE.tell(store, event.organisation, subject, body)


@projection.on(SuspensionLifted)
def lifted(store: Store, event: SuspensionLifted) -> None:
    subject = f"Suspension order {event.id} is lifted"
    ENFORCEMENT.tell(store, event.organisation, subject, "It is no longer in force.")
