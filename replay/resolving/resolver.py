"""Solves each auction and settles each run again. A market's checks are added here."""

from hashlib import sha256
from typing import NamedTuple

from msgspec import msgpack

from gatebook.domain.messages import Command, Role
from gatebook.domain.shared.runs import FinishRun, Settle
from gatebook.domain.venue import State
from gatebook.engine.log import Log
from gatebook.engine.records import Entry
from gatebook.engine.work import inputs_for, perform
from gatebook.replay.contrast import contrast
from gatebook.replay.resolving import capacity, curtailment, dassa, flex, star
from gatebook.replay.resolving.rematches import Audit, Checks
from gatebook.replay.verdicts import Coverage, DifferenceError

MARKETS = (dassa.checks, capacity.checks, star.checks, flex.checks, curtailment.checks)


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
        self._checks: Checks = {FinishRun: self._settle}
        for checks in MARKETS:
            self._checks |= checks(Audit(log, state, coverage))
        coverage.counts |= {dassa.LOTS: 0, "runs_settled_again": 0}

    def before(self, entry: Entry) -> None:
        """Takes each accepted entry while the state is still that on which it was decided."""
        command = entry.command
        if check := self._checks.get(type(command)):
            check(entry.seq, command)
        elif Role.WORKER in command.roles and (run := getattr(command, "run", None)):
            # A worker that starts again replaces the parts that the one before it sent.
            parts = self._parts.setdefault(run, {})
            parts[_place_of(command)] = _Part(entry.seq, _digest(command))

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
