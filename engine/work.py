"""Slow work: what a worker is given for a job, and the commands that it hands back."""

from collections.abc import Callable, Iterator

from msgspec import msgpack

from gatebook.domain.dassa.auction import ClearLot, frozen_lot
from gatebook.domain.dassa.settlement.briefs import brief_for
from gatebook.domain.messages import Command, Job
from gatebook.domain.shared.runs import Settle, open_run
from gatebook.domain.venue import State
from gatebook.engine.records import Entry

ReadLog = Callable[[int], Iterator[Entry]]
"""Gives the log's entries from a sequence number on."""


def inputs_for(state: State, job: Job) -> bytes:
    """The same for as long as the job is waiting."""
    match job:
        case ClearLot(day, period, lot):
            return msgpack.encode(frozen_lot(state.dassa, day, period, lot))
        case Settle(name):
            run = open_run(state.core, name).run
            return msgpack.encode((run, brief_for(state.dassa, run)))
    raise TypeError(f"{job!r} is no known job.")


def perform(job: Job, inputs: bytes, read_log: ReadLog) -> Iterator[Command]:
    # Only a worker pays for loading the solver.
    from gatebook.engine import dassa_jobs

    if isinstance(job, ClearLot):
        return dassa_jobs.clear(job, inputs)
    return dassa_jobs.settle(inputs, read_log)
