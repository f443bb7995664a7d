"""The socialisation balance, which takes up the difference between all charges and payments."""

from gatebook.domain.capacity.messages import MARKET, CapacityEvent
from gatebook.domain.capacity.state import Capacity
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Audience, Events
from gatebook.domain.names import Label
from gatebook.domain.parties import Currency
from gatebook.domain.quantities import Cents
from gatebook.domain.shared.runs import StatementIssued
from gatebook.domain.statements import RunKind

handlers = Handlers[Capacity]()


class SocialisationBalanceMoved(CapacityEvent, frozen=True):
    """The other side of a statement. There is a balance in each currency."""

    audience = Audience.NOBODY
    statement: Label
    run: Label
    currency: Currency
    amount_cents: Cents
    balance_cents: Cents


@handlers.follows(StatementIssued)
def after_statement(capacity: Capacity, event: StatementIssued) -> Events:
    if event.market == MARKET and event.kind is not RunKind.INDICATIVE:
        balance_cents = capacity.balances_cents.get(event.currency, 0) - event.total_cents
        yield SocialisationBalanceMoved(
            event.statement, event.run, event.currency, -event.total_cents, balance_cents
        )


@handlers.applies(SocialisationBalanceMoved)
def balance_moved(capacity: Capacity, event: SocialisationBalanceMoved) -> None:
    capacity.balances_cents[event.currency] = event.balance_cents
