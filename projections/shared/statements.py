"""Statements, with the payments and the disputes that follow their issue."""

from datetime import date
from enum import StrEnum, auto

from sqlalchemy import exists

from gatebook.domain.calendar import local_date
from gatebook.domain.parties import Currency
from gatebook.domain.quantities import Cents, Instant
from gatebook.domain.shared.disputes import DisputeEnded, DisputeRaised
from gatebook.domain.shared.payments import PaymentOverdue, PaymentRecorded
from gatebook.domain.shared.runs import StatementIssued
from gatebook.domain.statements import Gap, RunKind
from gatebook.projections.history import SEQ, History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.runs import Run
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, Expression, View, columns, entry_column

projection = Projection()


class Status(StrEnum):
    INDICATIVE = auto()
    UNPAID = auto()
    PART_PAID = auto()
    PAID = auto()
    OVERDUE = auto()


class Statement(Row):
    statement: str
    invoice: str
    run: str
    market: str
    kind: RunKind
    organisation: str
    first_day: date
    last_day: date
    issued_at: Instant
    lines: int
    currency: Currency
    total_cents: Cents
    paid_cents: Cents
    outstanding_cents: Cents
    status: Status
    due_on: date | None
    due_at: Instant | None
    disputes_close_at: Instant | None
    open_disputes: int
    missing: str
    scope: str


class Payment(Row):
    at: Instant
    statement: str
    invoice: str
    organisation: str
    currency: Currency
    amount_cents: Cents
    reference: str
    outstanding_cents: Cents


class DisputeStatus(StrEnum):
    OPEN = auto()
    UPHELD = auto()
    REJECTED = auto()
    WITHDRAWN = auto()


class Dispute(Row):
    dispute: str
    statement: str
    organisation: str
    raised_at: Instant
    lines: str
    grounds: str
    status: DisputeStatus = DisputeStatus.OPEN
    ended_at: Instant | None = None
    finding: str = ""


STATEMENTS = projection.keeps(
    History("statements", Statement, key=["statement"], indexed=["statement"])
)
PAYMENTS = projection.keeps(History("payments", Payment))
DISPUTES = projection.keeps(History("disputes", Dispute, key=["dispute"]))


def is_issued(statement: Expression) -> Expression:
    """A discarded draft's id is never used again, so this never comes true of one."""
    return exists().where(STATEMENTS.c.statement == statement, STATEMENTS.c.first_seq <= SEQ)


@projection.on(StatementIssued)
def issued(store: Store, event: StatementIssued) -> None:
    due_at, run = event.due_at, store.one(Run, event.run)
    statement = Statement(
        event.statement,
        event.invoice,
        event.run,
        event.market,
        event.kind,
        event.organisation,
        event.first_day,
        event.last_day,
        store.at,
        event.lines,
        event.currency,
        event.total_cents,
        paid_cents=0,
        outstanding_cents=0,
        status=Status.INDICATIVE,
        due_on=None if due_at is None else local_date(due_at - 1, run.time_zone),
        due_at=due_at,
        disputes_close_at=event.disputes_close_at,
        open_disputes=0,
        missing="; ".join(map(_gap_text, event.gaps)),
        scope=run.scope,
    )
    if event.kind is not RunKind.INDICATIVE:
        _owe(statement, event.total_cents, store.at)
    store.add(statement)


def _gap_text(gap: Gap) -> str:
    days = " to ".join(map(str, dict.fromkeys((gap.first_day, gap.last_day))))
    return f"{gap.what} ({gap.lines} line{'s' * (gap.lines != 1)}, {days})"


def _owe(statement: Statement, outstanding_cents: int, now: int) -> None:
    statement.outstanding_cents = outstanding_cents
    statement.paid_cents = statement.total_cents - outstanding_cents
    if not outstanding_cents:
        statement.status = Status.PAID
    elif statement.due_at is not None and statement.due_at <= now:
        statement.status = Status.OVERDUE
    else:
        statement.status = Status.PART_PAID if statement.paid_cents else Status.UNPAID


@projection.on(PaymentRecorded)
def paid(store: Store, event: PaymentRecorded) -> None:
    statement = store.revise(store.one(Statement, event.statement))
    _owe(statement, event.outstanding_cents, store.at)
    store.add(
        Payment(
            store.at,
            event.statement,
            statement.invoice,
            event.organisation,
            statement.currency,
            event.amount_cents,
            event.reference,
            event.outstanding_cents,
        )
    )


@projection.on(PaymentOverdue)
def overdue(store: Store, event: PaymentOverdue) -> None:
    store.revise(store.one(Statement, event.statement)).status = Status.OVERDUE


@projection.on(DisputeRaised)
def disputed(store: Store, event: DisputeRaised) -> None:
    store.revise(store.one(Statement, event.statement)).open_disputes += 1
    lines = ", ".join(map(str, event.lines))
    store.add(
        Dispute(event.dispute, event.statement, event.organisation, store.at, lines, event.grounds)
    )


@projection.on(DisputeEnded)
def dispute_ended(store: Store, event: DisputeEnded) -> None:
    store.revise(store.one(Statement, event.statement)).open_disputes -= 1
    dispute = store.revise(store.one(Dispute, event.dispute))
    dispute.status, dispute.ended_at = DisputeStatus(event.end), store.at
    dispute.finding = event.finding or ""


projection.shows(
    View(
        "statements",
        "Issued statements: the total, what is paid of it, and the data that it lacks.",
        PRIVATE,
        STATEMENTS,
        [entry_column(STATEMENTS), *columns(STATEMENTS)],
    ),
    View(
        "payments",
        "Payments recorded against statements, and what each left outstanding.",
        PRIVATE,
        PAYMENTS,
        [entry_column(PAYMENTS), *columns(PAYMENTS)],
    ),
    View(
        "disputes",
        "Disputes of statements, and how each ended.",
        PRIVATE,
        DISPUTES,
        [entry_column(DISPUTES), *columns(DISPUTES)],
    ),
)
