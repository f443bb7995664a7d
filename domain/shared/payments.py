"""Whether a statement has been paid. The money itself moves between banks."""

from gatebook.domain.core import Core
from gatebook.domain.handlers import Handlers
from gatebook.domain.ledger import Statement
from gatebook.domain.messages import SETTLERS, Command, Event, Events, Role
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import MONEY, Cents
from gatebook.domain.refusals import Ground

handlers = Handlers[Core]()

UNKNOWN_STATEMENT = Ground(
    "unknown_statement", "There is no statement {statement} that can be paid or disputed."
)
BAD_PAYMENT = Ground(
    "bad_payment", "{amount} does not fit {statement}, of whose {total} there is {paid} paid."
)


def live_statement(core: Core, sender: User, name: str) -> Statement:
    statement = core.ledger.statements.get(name)
    if statement is None or not sender.speaks_for(statement.organisation):
        raise UNKNOWN_STATEMENT(statement=name)
    return statement


class RecordPayment(Command, frozen=True):
    """Records all or part of a payment, with the sign of the statement's total.

    The other sign takes back one that was recorded by mistake.
    """

    roles = SETTLERS
    statement: Label
    amount_cents: Cents
    reference: Label


class PaymentRecorded(Event, frozen=True):
    """Money was paid against a statement."""

    statement: Label
    organisation: Slug
    amount_cents: Cents
    reference: Label
    outstanding_cents: Cents


@handlers.decides(RecordPayment)
def record_payment(core: Core, command: RecordPayment, sender: User) -> Events:
    statement = live_statement(core, sender, command.statement)
    total_cents, paid_cents = statement.total_cents, statement.paid_cents + command.amount_cents
    if not command.amount_cents or not min(0, total_cents) <= paid_cents <= max(0, total_cents):
        raise BAD_PAYMENT(
            amount=MONEY.text(command.amount_cents),
            statement=command.statement,
            total=MONEY.text(total_cents),
            paid=MONEY.text(statement.paid_cents),
        )
    yield PaymentRecorded(
        command.statement,
        statement.organisation,
        command.amount_cents,
        command.reference,
        total_cents - paid_cents,
    )


@handlers.applies(PaymentRecorded)
def payment_recorded(core: Core, event: PaymentRecorded) -> None:
    statement = core.ledger.statements[event.statement]
    was_settled = statement.paid_cents == statement.total_cents
    statement.paid_cents += event.amount_cents
    if not event.outstanding_cents:
        core.agenda.cancel(MarkOverdue(event.statement))
    elif was_settled:
        core.agenda.schedule(statement.due_at, MarkOverdue(event.statement))


class MarkOverdue(Command, frozen=True):
    """Falls due with a statement that is not paid in full."""

    roles = (Role.SYSTEM,)
    statement: Label


class PaymentOverdue(Event, frozen=True):
    """A statement was not paid in full by its due date."""

    statement: Label
    organisation: Slug
    outstanding_cents: Cents


@handlers.decides(MarkOverdue)
def mark_overdue(core: Core, command: MarkOverdue, sender: User) -> Events:
    statement = core.ledger.statements[command.statement]
    outstanding_cents = statement.total_cents - statement.paid_cents
    yield PaymentOverdue(command.statement, statement.organisation, outstanding_cents)


handlers.records(PaymentOverdue)
