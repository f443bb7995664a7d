"""The curtailment market's slow work."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from msgspec import msgpack

from gatebook.domain.calendar import days_from
from gatebook.domain.curtailment.delivery.completion import CurtailmentTradeCompleted
from gatebook.domain.curtailment.delivery.payments import lines_of
from gatebook.domain.curtailment.trading.book import SealedBook
from gatebook.domain.curtailment.trading.results import MatchOrders, awaiting, parts_of
from gatebook.domain.ledger import Run
from gatebook.domain.messages import Command, Event
from gatebook.domain.statements import Account, Line
from gatebook.domain.venue import State
from gatebook.engine import settlement
from gatebook.engine.jobs.table import ReadLog, Work


def settle(run: Run, inputs: bytes, read_log: ReadLog) -> Iterator[Command]:
    """Completed trades have left the engine's memory, so they are read from the log."""
    calculator = settlement.Calculator(days_from(run.first_day, run.last_day), _billed_on, _lines)
    return settlement.settle(run, read_log(run.from_seq), calculator)


def _billed_on(event: Event) -> tuple[date, ...]:
    return (event.billed_on,) if type(event) is CurtailmentTradeCompleted else ()


def _lines(
    day: date, events: list[settlement.Dated]
) -> tuple[dict[Account, list[Line]], list[Command]]:
    lines = defaultdict[Account, list[Line]](list)
    for _, _, done in events:
        assert isinstance(done, CurtailmentTradeCompleted)
        sides = lines_of(done.report, day, done.trade, done.constraint, done.buyer, done.seller)
        for account, line in sides:
            lines[account].append(line)
    return lines, []


def _book(state: State, job: MatchOrders) -> SealedBook:
    return awaiting(state.curtailment, job.day).book


def match_orders(job: MatchOrders, inputs: bytes) -> Iterator[Command]:
    yield from parts_of(job.day, msgpack.decode(inputs, type=SealedBook))


WORK = Work({MatchOrders: (_book, match_orders)}, lambda state, run: None, settle)
