"""STAR's slow work, where its rules meet the solver."""

from collections.abc import Iterator

from msgspec import msgpack

from gatebook.domain.calendar import days_from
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
    """The log is read only for what earlier runs issued."""
    brief, days = msgpack.decode(inputs, type=Brief), days_from(run.first_day, run.last_day)
    calculator = settlement.Calculator(
        days, lambda _: (), lambda day, _: (lines_for(brief, day), [])
    )
    return settlement.settle(run, read_log(run.from_seq) if run.earlier else (), calculator)


WORK = Work(
    {SelectOffers: (_tender, select), IndicatePrices: (_result, indicate)},
    lambda state, run: brief_for(state.star, run),
    settle,
)
