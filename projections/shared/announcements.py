"""The notices that belong to no one market: the operator's own, suspensions and settlement."""

from gatebook.domain.messages import PUBLIC, Role
from gatebook.domain.shared.disputes import DisputeEnd, DisputeEnded, DisputeRaised
from gatebook.domain.shared.notices import NoticePosted
from gatebook.domain.shared.organisations import OrganisationReinstated, OrganisationSuspended
from gatebook.domain.shared.payments import PaymentOverdue
from gatebook.domain.shared.runs import StatementIssued
from gatebook.domain.shared.units import UnitReinstated, UnitSuspended
from gatebook.domain.statements import RunKind
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Reach, Topic
from gatebook.projections.shared.phrases import amount_text, day_text
from gatebook.projections.shared.statements import Statement
from gatebook.projections.store import Store

projection = Projection()

ANNOUNCEMENT = Topic("announcement", "/notices", Reach.MAIL)
URGENT_ANNOUNCEMENT = Topic("announcement", "/notices", Reach.SMS)
SUSPENSION = Topic("suspension", "/units", Reach.SMS)
REINSTATEMENT = Topic("suspension", "/units", Reach.MAIL)
STATEMENT = Topic("statement", "/statements", Reach.MAIL)
OVERDUE = Topic("overdue", "/statements", Reach.MAIL)
DISPUTE = Topic("dispute", "/disputes", Reach.MAIL)

_STATEMENT_NAMES = {
    RunKind.INDICATIVE: "Indicative statement",
    RunKind.FINAL: "Statement",
    RunKind.RESETTLEMENT: "Resettlement statement",
}


@projection.on(NoticePosted)
def posted(store: Store, event: NoticePosted) -> None:
    topic = URGENT_ANNOUNCEMENT if event.urgent else ANNOUNCEMENT
    topic.tell(store, event.organisation or PUBLIC, event.subject, event.body)


@projection.on(OrganisationSuspended)
def suspended(store: Store, event: OrganisationSuspended) -> None:
    body = f"Your units may not bid or trade. What they hold stands.\nReason: {event.reason}"
    SUSPENSION.tell(store, event.organisation, "Your organisation is suspended", body)


@projection.on(OrganisationReinstated)
def reinstated(store: Store, event: OrganisationReinstated) -> None:
    body = "The suspension is over. Bids and orders that it ended do not come back."
    REINSTATEMENT.tell(store, event.organisation, "Your organisation is reinstated", body)


@projection.on(UnitSuspended)
def unit_suspended(store: Store, event: UnitSuspended) -> None:
    body = f"It may not bid or trade. What it holds stands.\nReason: {event.reason}"
    SUSPENSION.tell(store, event.organisation, f"Unit {event.unit} is suspended", body)


@projection.on(UnitReinstated)
def unit_reinstated(store: Store, event: UnitReinstated) -> None:
    body = "The suspension is over. Bids and orders that it ended do not come back."
    REINSTATEMENT.tell(store, event.organisation, f"Unit {event.unit} is reinstated", body)


@projection.on(StatementIssued)
def issued(store: Store, event: StatementIssued) -> None:
    days = " to ".join(map(day_text, dict.fromkeys((event.first_day, event.last_day))))
    direction = "payable by you" if event.total_cents < 0 else "payable to you"
    lines = [f"It comes to {amount_text(abs(event.total_cents), event.currency)}, {direction}."]
    if event.kind is RunKind.INDICATIVE:
        lines.append("It is for information, and nothing is due on it.")
    elif due_on := store.one(Statement, event.statement).due_on:
        lines.append(f"Invoice {event.invoice} is due on {day_text(due_on)}.")
    if event.gaps:
        lines.append("Some of its data is missing.")
    subject = f"{_STATEMENT_NAMES[event.kind]} {event.statement} for {days}"
    link = f"/statements/{event.statement}"
    STATEMENT.tell(store, event.organisation, subject, "\n".join(lines), link)


@projection.on(PaymentOverdue)
def overdue(store: Store, event: PaymentOverdue) -> None:
    statement = store.one(Statement, event.statement)
    amount = amount_text(abs(event.outstanding_cents), statement.currency)
    way = "by" if event.outstanding_cents < 0 else "to"
    subject = f"Payment of statement {event.statement} is overdue"
    body = f"{amount} is still to be paid {way} {event.organisation}."
    OVERDUE.tell(store, event.organisation, subject, body, f"/statements/{event.statement}")
    OVERDUE.tell_desk(store, Role.SETTLEMENT, subject, body)


@projection.on(DisputeRaised)
def disputed(store: Store, event: DisputeRaised) -> None:
    subject = f"Dispute {event.dispute} of statement {event.statement} is open"
    body = f"The statement stays payable until it is decided.\nGrounds: {event.grounds}"
    DISPUTE.tell(store, event.organisation, subject, body)
    body = f"{event.organisation} is waiting for a decision.\nGrounds: {event.grounds}"
    DISPUTE.tell_desk(store, Role.SETTLEMENT, subject, body)


@projection.on(DisputeEnded)
def dispute_ended(store: Store, event: DisputeEnded) -> None:
    subject = f"Dispute {event.dispute} of statement {event.statement} is {event.end}"
    body = f"Finding: {event.finding}" if event.finding else "It needs no decision."
    DISPUTE.tell(store, event.organisation, subject, body)
    if event.end is DisputeEnd.WITHDRAWN:
        DISPUTE.tell_desk(store, Role.SETTLEMENT, subject, body)
