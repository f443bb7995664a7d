"""Disputes of a statement. One that is upheld is put right by correcting the data behind it."""

from enum import StrEnum, auto

from gatebook.domain.core import Core
from gatebook.domain.handlers import Handlers
from gatebook.domain.ledger import Dispute
from gatebook.domain.messages import OUTSIDERS, SETTLERS, Command, Event, Events
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import TIME
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.payments import live_statement

handlers = Handlers[Core]()

DISPUTES_CLOSED = Ground("disputes_closed", "{statement} could be disputed until {at}.")
UNKNOWN_LINE = Ground("unknown_line", "{statement} has lines 1 to {lines}, not {line}.")
UNKNOWN_DISPUTE = Ground("unknown_dispute", "There is no open dispute {dispute}.")
TOO_MANY_DISPUTES = Ground("too_many_disputes", "{statement} has {limit} open disputes.")

MOST_DISPUTES = 100


class RaiseDispute(Command, frozen=True):
    """Disputes a final statement or a resettlement: all of it, or the lines with these numbers."""

    roles = OUTSIDERS
    statement: Label
    grounds: Prose
    lines: tuple[int, ...] = ()


class DisputeRaised(Event, frozen=True):
    """A participant disputes a statement. It stays payable."""

    dispute: Label
    statement: Label
    organisation: Slug
    grounds: Prose
    lines: tuple[int, ...]


@handlers.decides(RaiseDispute)
def raise_dispute(core: Core, command: RaiseDispute, sender: User) -> Events:
    name, ledger = command.statement, core.ledger
    statement = live_statement(core, sender, name)
    if core.now >= statement.disputes_close_at:
        raise DISPUTES_CLOSED(statement=name, at=TIME.text(statement.disputes_close_at))
    for number in command.lines:
        if not 1 <= number <= statement.lines:
            raise UNKNOWN_LINE(statement=name, lines=statement.lines, line=number)
    if sum(each.statement == name for each in ledger.disputes.values()) >= MOST_DISPUTES:
        raise TOO_MANY_DISPUTES(statement=name, limit=MOST_DISPUTES)
    lines = tuple(sorted(set(command.lines)))
    yield DisputeRaised(
        f"Q{ledger.disputes_raised + 1}", name, statement.organisation, command.grounds, lines
    )


@handlers.applies(DisputeRaised)
def dispute_raised(core: Core, event: DisputeRaised) -> None:
    core.ledger.disputes_raised += 1
    core.ledger.disputes[event.dispute] = Dispute(event.statement, event.organisation)


class ResolveDispute(Command, frozen=True):
    """Upholds or rejects a dispute, and says why."""

    roles = SETTLERS
    dispute: Label
    upheld: bool
    finding: Prose


class WithdrawDispute(Command, frozen=True):
    """Takes back one's own dispute."""

    roles = OUTSIDERS
    dispute: Label


class DisputeEnd(StrEnum):
    UPHELD = auto()
    REJECTED = auto()
    WITHDRAWN = auto()


class DisputeEnded(Event, frozen=True):
    """A dispute is no longer open."""

    dispute: Label
    statement: Label
    organisation: Slug
    end: DisputeEnd
    finding: Prose | None


@handlers.decides(ResolveDispute)
def resolve_dispute(core: Core, command: ResolveDispute, sender: User) -> Events:
    end = DisputeEnd.UPHELD if command.upheld else DisputeEnd.REJECTED
    yield _ended(core, sender, command.dispute, end, command.finding)


@handlers.decides(WithdrawDispute)
def withdraw_dispute(core: Core, command: WithdrawDispute, sender: User) -> Events:
    yield _ended(core, sender, command.dispute, DisputeEnd.WITHDRAWN, None)


def _ended(core: Core, sender: User, name: str, end: DisputeEnd, finding: str | None) -> Event:
    dispute = core.ledger.disputes.get(name)
    if dispute is None or not sender.speaks_for(dispute.organisation):
        raise UNKNOWN_DISPUTE(dispute=name)
    return DisputeEnded(name, dispute.statement, dispute.organisation, end, finding)


@handlers.applies(DisputeEnded)
def dispute_ended(core: Core, event: DisputeEnded) -> None:
    del core.ledger.disputes[event.dispute]
