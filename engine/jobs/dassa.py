"""DASSA's slow work, where its rules meet the solver."""

from collections.abc import Iterator, Mapping
from datetime import date

from msgspec import msgpack

from gatebook.domain.dassa.auction import ClearLot, RecordClearing, frozen_lot
from gatebook.domain.dassa.lots import Allocation, Lot
from gatebook.domain.dassa.settlement.briefs import Brief, brief_for
from gatebook.domain.dassa.settlement.facts import Facts, days_of
from gatebook.domain.dassa.settlement.payments import DaySettlement
from gatebook.domain.dassa.settlement.reports import RecordFinalAssignment
from gatebook.domain.ledger import Run
from gatebook.domain.messages import Command
from gatebook.domain.solving import SolveStatus
from gatebook.domain.statements import Account, Line
from gatebook.domain.venue import State
from gatebook.engine import settlement
from gatebook.engine.jobs.table import ReadLog, Work


def _lot(state: State, job: ClearLot) -> Lot:
    return frozen_lot(state.dassa, job.day, job.period, job.lot)


def clear(job: ClearLot, inputs: bytes) -> Iterator[Command]:
    from gatebook.engine.clearing.dassa import solve

    allocation, report = solve(msgpack.decode(inputs, type=Lot))
    yield RecordClearing(job.day, job.period, job.lot, allocation, report)


def settle(run: Run, inputs: bytes, read_log: ReadLog) -> Iterator[Command]:
    brief = msgpack.decode(inputs, type=Brief)
    rates = {rate.day: rate.rate_ppm for rate in run.rates}

    def settle_day(
        day: date, events: list[settlement.Dated]
    ) -> tuple[Mapping[Account, list[Line]], list[Command]]:
        facts = Facts(*brief.days[day])
        facts.add(events)
        settled = DaySettlement(facts, brief.providers, rates.get(day), _solve_to_the_end)
        return settled.lines, [RecordFinalAssignment(run.id, day, tuple(settled.results))]

    calculator = settlement.Calculator(list(brief.days), days_of, settle_day)
    return settlement.settle(run, read_log(run.from_seq), calculator)


def _solve_to_the_end(lot: Lot) -> Allocation:
    """No gate presses on settlement, and a resettlement must find the same answer again."""
    from gatebook.engine.clearing.dassa import solve

    allocation, report = solve(lot, time_limit_seconds=3600)
    if report.status is not SolveStatus.OPTIMAL:
        raise TimeoutError(f"Final assignment of period {lot.period} was not solved in an hour.")
    return allocation


WORK = Work({ClearLot: (_lot, clear)}, lambda state, run: brief_for(state.dassa, run), settle)
