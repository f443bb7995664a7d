"""Slow work: what a worker is given for a job, and the commands that it hands back."""

from collections.abc import Iterator
from pathlib import Path

from msgspec import Raw, msgpack

from gatebook.domain.ledger import Run
from gatebook.domain.messages import Command, Job
from gatebook.domain.shared.runs import Settle, open_run
from gatebook.domain.venue import State
from gatebook.engine.jobs import capacity, curtailment, dassa, flex, star
from gatebook.engine.jobs.table import ReadLog

WORK = {
    "dassa": dassa.WORK,
    "capacity": capacity.WORK,
    "star": star.WORK,
    "flex": flex.WORK,
    "curtailment": curtailment.WORK,
}

JOBS = {kind: steps for work in WORK.values() for kind, steps in work.jobs.items()}

ON_READINGS = flex.ON_READINGS


def pieces_of_inputs(state: State, job: Job) -> Iterator[bytes]:
    """Each takes little time to make. The state may move on between them."""
    if type(job) in ON_READINGS:
        return ON_READINGS[type(job)].pieces(state, job)
    return iter([inputs_for(state, job)])


def inputs_for(state: State, job: Job) -> bytes:
    """The same for as long as the job is waiting."""
    if type(job) in ON_READINGS:
        return b"".join(pieces_of_inputs(state, job))
    if isinstance(job, Settle):
        run = open_run(state.core, job.run).run
        return msgpack.encode((run, WORK[run.market].brief(state, run)))
    return msgpack.encode(JOBS[type(job)][0](state, job))


def perform(
    job: Job, inputs: bytes, read_log: ReadLog, readings: Path | str | None = None
) -> Iterator[Command]:
    """`readings` is where the readings store is."""
    if type(job) in ON_READINGS:
        assert readings, "Such a job is given only to a worker that has the store."
        return ON_READINGS[type(job)].perform(job, inputs, readings)
    if isinstance(job, Settle):
        run, brief = msgpack.decode(inputs, type=tuple[Run, Raw])
        return WORK[run.market].settle(run, bytes(brief), read_log)
    return JOBS[type(job)][1](job, inputs)
