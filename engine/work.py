"""Slow work: what a worker is given for a job, and the commands that it hands back."""

from collections.abc import Callable, Iterator

from msgspec import msgpack

from gatebook.domain.dassa.auction import ClearLot, RecordClearing, frozen_lot
from gatebook.domain.dassa.lots import Lot
from gatebook.domain.messages import Command, Job
from gatebook.domain.venue import State
from gatebook.engine.records import Entry

ReadLog = Callable[[int], Iterator[Entry]]
"""Gives the log's entries from a sequence number on."""


def inputs_for(state: State, job: Job) -> bytes:
    assert isinstance(job, ClearLot)
    return msgpack.encode(frozen_lot(state.dassa, job.day, job.period, job.lot))


def perform(job: Job, inputs: bytes, read_log: ReadLog) -> Iterator[Command]:
    # Only a worker pays for loading the solver.
    from gatebook.engine.clearing.dassa import solve

    assert isinstance(job, ClearLot)
    allocation, report = solve(msgpack.decode(inputs, type=Lot))
    yield RecordClearing(job.day, job.period, job.lot, allocation, report)
