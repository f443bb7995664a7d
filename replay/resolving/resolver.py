"""Solves each auction and settles each run again. A market's solves are added here."""

from hashlib import sha256
from typing import NamedTuple

from msgspec import msgpack

from gatebook.domain.curtailment.trading.results import RecordMatches
from gatebook.domain.flex.assessments import RecordAssessment
from gatebook.domain.messages import Command, Role
from gatebook.domain.shared.runs import FinishRun, Settle
from gatebook.domain.solving import SolveStatus
from gatebook.domain.venue import State
from gatebook.engine.log import Log
from gatebook.engine.records import Entry
from gatebook.engine.stores import readings_beside
from gatebook.engine.work import inputs_for, perform
from gatebook.replay.contrast import contrast
from gatebook.replay.resolving import capacity, dassa, star
from gatebook.replay.resolving.curtailment import Rematcher
from gatebook.replay.resolving.flex import assess_again
from gatebook.replay.resolving.rematches import Rematch
from gatebook.replay.verdicts import Coverage, DifferenceError, Finding

SOLVES = dassa.SOLVES | capacity.SOLVES | star.SOLVES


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
        self._rematcher = Rematcher(state, coverage)
        coverage.counts |= {dassa.LOTS: 0, "runs_settled_again": 0}

    def before(self, entry: Entry) -> None:
        """Takes each accepted entry while the state is still that on which it was decided."""
        command = entry.command
        if solve_again := SOLVES.get(type(command)):
            self._judge(entry.seq, solve_again(self._state, command))
        elif isinstance(command, RecordAssessment):
            readings = readings_beside(self._log.where)
            assess_again(self._state, entry.seq, command, readings, self._coverage)
        elif isinstance(command, RecordMatches):
            self._rematcher.check(entry.seq, command)
        elif isinstance(command, FinishRun):
            self._settle(entry.seq, command)
        elif Role.WORKER in command.roles and (run := getattr(command, "run", None)):
            # A worker that starts again replaces the parts that the one before it sent.
            parts = self._parts.setdefault(run, {})
            parts[_place_of(command)] = _Part(entry.seq, _digest(command))

    def _judge(self, seq: int, rematch: Rematch) -> None:
        logged, found = rematch.logged, rematch.found
        self._coverage.count(rematch.counted_as)
        if logged == found:
            return
        problem = f"clears {rematch.what} with {logged}, where solving it again gives {found}"
        if found < logged and rematch.report.status is SolveStatus.OPTIMAL:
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
    """A run's lines come in numbered parts, and whatever else a market reports comes by the day."""
    return type(command), getattr(command, "part", None), getattr(command, "day", None)


def _digest(command: Command) -> bytes:
    return sha256(msgpack.encode(command)).digest()
