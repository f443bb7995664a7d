"""STAR's slow work, where its rules meet the solver."""

from collections.abc import Iterator
from functools import partial

from msgspec import msgpack

from gatebook.domain.ledger import Run
from gatebook.domain.messages import Command
from gatebook.domain.star.payments import Brief, brief_for, lines_for
from gatebook.domain.star.selection import (
    IndicatePrices,
    RecordIndicators,
    RecordSelection,
    SelectOffers,
    awaiting,
    tender_of,
)
from gatebook.domain.star.tender import Selection, Tender
from gatebook.domain.venue import State
from gatebook.engine import settlement
from gatebook.engine.jobs.table import ReadLog, Work


def _tender(state: State, job: SelectOffers) -> Tender:
    return tender_of(awaiting(state.star, job))


def select(job: SelectOffers, inputs: bytes) -> Iterator[Command]:
    from gatebook.engine.clearing.star import solve

    retained, report = solve(msgpack.decode(inputs, type=Tender))
    yield RecordSelection(job.auction, job.attempt, retained, report)


def _result(state: State, job: IndicatePrices) -> tuple[Tender, Selection | None]:
    auction = awaiting(state.star, job)
    return tender_of(auction), auction.selection


def indicate(job: IndicatePrices, inputs: bytes) -> Iterator[Command]:
    from gatebook.engine.clearing.star import indicators

    tender, selection = msgpack.decode(inputs, type=tuple[Tender, Selection])
    found = indicators(tender, selection, job.supplier, job.offers)
    yield RecordIndicators(job.auction, job.supplier, tuple(found))


def settle(run: Run, inputs: bytes, read_log: ReadLog) -> Iterator[Command]:
    brief = msgpack.decode(inputs, type=Brief)
    return settlement.settle_from_brief(run, read_log, partial(lines_for, brief))


WORK = Work(
    {SelectOffers: (_tender, select), IndicatePrices: (_result, indicate)},
    lambda state, run: brief_for(state.star, run),
    settle,
)
