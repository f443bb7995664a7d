"""Slow work: what a worker is given for a job, and the commands that it hands back."""

from collections.abc import Iterator

from msgspec import Raw, msgpack

from gatebook.domain.ledger import Run
from gatebook.domain.messages import Command, Job
from gatebook.domain.shared.runs import Settle, open_run
from gatebook.domain.venue import State
from gatebook.engine.jobs import capacity, dassa, flex, star
from gatebook.engine.jobs.table import ReadLog

WORK = {"dassa": dassa.WORK, "capacity": capacity.WORK, "star": star.WORK, "flex": flex.WORK}

JOBS = {kind: steps for work in WORK.values() for kind, steps in work.jobs.items()}


def inputs_for(state: State, job: Job) -> bytes:
    """The same for as long as the job is waiting."""
    if isinstance(job, Settle):
        run = open_run(state.core, job.run).run
        return msgpack.encode((run, WORK[run.market].brief(state, run)))
    return msgpack.encode(JOBS[type(job)][0](state, job))


def perform(job: Job, inputs: bytes, read_log: ReadLog) -> Iterator[Command]:
    if isinstance(job, Settle):
        run, brief = msgpack.decode(inputs, type=tuple[Run, Raw])
        return WORK[run.market].settle(run, bytes(brief), read_log)
    return JOBS[type(job)][1](job, inputs)
