"""Doing the workers' work again. The engine checks only that a result is allowed."""

from hashlib import sha256
from typing import NamedTuple

from msgspec import msgpack

from gatebook.domain.dassa.auction import RecordClearing, frozen_lot
from gatebook.domain.dassa.lots import Allocation, Lot, Requirement
from gatebook.domain.dassa.outcomes import cost_as_bid
from gatebook.domain.dassa.settlement.reports import RecordFinalAssignment
from gatebook.domain.messages import Command
from gatebook.domain.quantities import EXACT_MONEY, MW
from gatebook.domain.shared.runs import FinishRun, RecordLines, Settle
from gatebook.domain.solving import SolveStatus
from gatebook.domain.venue import State
from gatebook.engine.log import Log
from gatebook.engine.records import Entry
from gatebook.engine.work import inputs_for, perform
from gatebook.replay.contrast import contrast
from gatebook.replay.verdicts import Coverage, DifferenceError, Finding


class Score(NamedTuple):
    """What the auction minimises, in order. Equally good results may share ties differently."""

    shortfall_kw: int
    objective_millicents: int
    volume_kw: int

    def __str__(self) -> str:
        return (
            f"shortfall {MW.text(self.shortfall_kw)} MW, "
            f"objective {EXACT_MONEY.text(self.objective_millicents)}, "
            f"volume {MW.text(self.volume_kw)} MW"
        )


class _Part(NamedTuple):
    """Only a digest is kept, as a month's lines would fill the memory."""

    seq: int
    digest: bytes


class Resolver:
    def __init__(self, log: Log, state: State, coverage: Coverage) -> None:
        self._log = log
        self._state = state
        self._coverage = coverage
        self._parts: dict[str, dict[object, _Part]] = {}
        coverage.counts |= {"lots_solved_again": 0, "runs_settled_again": 0}

    def before(self, entry: Entry) -> None:
        """Takes each accepted entry while the state is still that on which it was decided."""
        command = entry.command
        if isinstance(command, RecordClearing):
            self._solve(entry.seq, command)
        elif isinstance(command, RecordLines | RecordFinalAssignment):
            # A worker that starts again replaces the parts that the one before it sent.
            parts = self._parts.setdefault(command.run, {})
            parts[_place_of(command)] = _Part(entry.seq, _digest(command))
        elif isinstance(command, FinishRun):
            self._settle(entry.seq, command)

    def _solve(self, seq: int, command: RecordClearing) -> None:
        # Only this depth of check pays for loading the solver.
        from gatebook.engine.clearing.dassa import solve

        lot = frozen_lot(self._state.dassa, command.day, command.period, command.lot)
        allocation, _ = solve(lot)
        logged, found = score(lot, command.allocation), score(lot, allocation)
        self._coverage.count("lots_solved_again")
        if logged == found:
            return
        problem = (
            f"clears {command.lot} in period {command.period} of {command.day} with {logged}, "
            f"where solving it again gives {found}"
        )
        if found < logged and command.report.status is SolveStatus.OPTIMAL:
            raise DifferenceError(seq, problem)
        remedy = "One of the two solves stopped short of the best, as at its time limit."
        self._coverage.note(Finding("auctions", seq, f"Entry {seq} {problem}.", remedy))

    def _settle(self, seq: int, finish: FinishRun) -> None:
        job, parts = Settle(finish.run), self._parts.pop(finish.run, {})
        parts[_place_of(finish)] = _Part(seq, _digest(finish))
        for expected in perform(job, inputs_for(self._state, job), self._log.entries):
            part = parts.get(_place_of(expected))
            if part is None:
                raise DifferenceError(seq, f"ends run {finish.run} without a part that it needs")
            if part.digest != _digest(expected):
                logged = next(self._log.entries(part.seq)).command
                if logged != expected:
                    difference = contrast("command", logged, expected)
                    problem = f"is not what settling run {finish.run} again gives: {difference}"
                    raise DifferenceError(part.seq, problem)
        self._coverage.count("runs_settled_again")


def _place_of(command: Command) -> object:
    if isinstance(command, RecordLines):
        return command.part
    return command.day if isinstance(command, RecordFinalAssignment) else None


def _digest(command: Command) -> bytes:
    return sha256(msgpack.encode(command)).digest()


def score(lot: Lot, allocation: Allocation) -> Score:
    accepted = list(zip(lot.offers, allocation.accepted_kw, strict=True))
    zones = {offer.unit: offer.zone for offer in lot.offers}
    sold = [(offer.service, offer.zone, offer.quality, kw) for offer, kw in accepted]
    sold += [(each.bundle, zones[each.unit], "", each.volume_kw) for each in allocation.shares]
    shortfall_kw, objective = 0, sum(cost_as_bid(offer, kw) for offer, kw in accepted)
    for row in lot.requirements:
        total_kw = sum(kw for *kind, kw in sold if lot.counts(row, *kind))
        shortfall_kw += max(0, row.volume_kw - total_kw)
        objective -= _worth(row, total_kw)
    return Score(shortfall_kw, objective, sum(allocation.accepted_kw))


def _worth(row: Requirement, total_kw: int) -> int:
    worth = from_kw = 0
    for step in row.value:
        worth += step.price_cents * max(0, min(step.up_to_kw, total_kw) - from_kw)
        from_kw = step.up_to_kw
    return worth
