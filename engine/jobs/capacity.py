"""The capacity market's slow work, where its rules meet the solver."""

from collections.abc import Iterator, Mapping
from datetime import date

from msgspec import msgpack

from gatebook.domain.capacity.auction.clearing import (
    ClearCapacityAuction,
    RecordCapacityClearing,
    frozen_stack,
)
from gatebook.domain.capacity.auction.stack import Stack
from gatebook.domain.capacity.settlement.briefs import Brief, brief_for
from gatebook.domain.capacity.settlement.payments import YearSettlement, days_of
from gatebook.domain.ledger import Run
from gatebook.domain.messages import Command
from gatebook.domain.statements import Account, Line
from gatebook.domain.venue import State
from gatebook.engine import settlement
from gatebook.engine.jobs.table import ReadLog, Work


def _stack(state: State, job: ClearCapacityAuction) -> Stack:
    return frozen_stack(state.capacity, job.auction, job.round)


def clear(job: ClearCapacityAuction, inputs: bytes) -> Iterator[Command]:
    from gatebook.engine.clearing.capacity import solve

    cleared_kw, report = solve(msgpack.decode(inputs, type=Stack))
    yield RecordCapacityClearing(job.auction, job.round, cleared_kw, report)


def settle(run: Run, inputs: bytes, read_log: ReadLog) -> Iterator[Command]:
    brief = msgpack.decode(inputs, type=Brief)
    year = YearSettlement(brief)

    def settle_day(
        day: date, events: list[settlement.Dated]
    ) -> tuple[Mapping[Account, list[Line]], list[Command]]:
        return year.settle(day, (event for _, _, event in events)), []

    calculator = settlement.Calculator(brief.days, days_of, settle_day)
    return settlement.settle(run, read_log(run.from_seq), calculator)


WORK = Work(
    {ClearCapacityAuction: (_stack, clear)},
    lambda state, run: brief_for(state.capacity, run),
    settle,
)
