"""The flexibility market's slow work."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from msgspec import msgpack

from gatebook.domain.flex.assessments import Assess, RecordAssessment, awaiting
from gatebook.domain.flex.custody import EraseSite, RecordErasure
from gatebook.domain.flex.payments import Brief, brief_for, lines_for
from gatebook.domain.flex.scopes import Cohort, Scope, cohorts_of, scope_of
from gatebook.domain.ledger import Run
from gatebook.domain.messages import Command, Job
from gatebook.domain.venue import State
from gatebook.engine import settlement
from gatebook.engine.jobs.table import OnReadings, ReadLog, Work

_LENGTH_BYTES = 4


def _pieces(state: State, job: Assess) -> Iterator[bytes]:
    record = awaiting(state.flex, job)
    yield _framed(scope_of(state.flex, record))
    for cohorts in cohorts_of(state.flex, record):
        yield b"".join(map(_framed, cohorts))


def _framed(value: Scope | Cohort) -> bytes:
    encoded = msgpack.encode(value)
    return len(encoded).to_bytes(_LENGTH_BYTES) + encoded


def scope_in(inputs: bytes) -> tuple[Scope, list[Cohort]]:
    frames, end = [], 0
    while end < len(inputs):
        start = end + _LENGTH_BYTES
        end = start + int.from_bytes(inputs[end:start])
        frames.append(inputs[start:end])
    cohorts = [msgpack.decode(each, type=Cohort) for each in frames[1:]]
    return msgpack.decode(frames[0], type=Scope), cohorts


def assess(job: Assess, inputs: bytes, readings: Path | str) -> Iterator[Command]:
    """The inputs are kept, as the backing calculation is made from them."""
    from gatebook.engine.readings.measuring import Measurement
    from gatebook.engine.readings.store import ReadingStore

    with closing(ReadingStore(readings, writable=True)) as store:
        assessment = Measurement(store, *scope_in(inputs)).assessment()
        store.keep_inputs(job.activation, job.data_seq, inputs)
    yield RecordAssessment(job.activation, assessment)


def erase(job: EraseSite, inputs: bytes, readings: Path | str) -> Iterator[Command]:
    from gatebook.engine.readings.store import ReadingStore

    with closing(ReadingStore(readings, writable=True)) as store:
        store.erase(job.site)
    yield RecordErasure(job.site, job.order_seq)


def settle(run: Run, inputs: bytes, read_log: ReadLog) -> Iterator[Command]:
    brief = msgpack.decode(inputs, type=Brief)
    return settlement.settle_from_brief(run, read_log, partial(lines_for, brief))


WORK = Work({}, lambda state, run: brief_for(state.flex, run), settle)

ON_READINGS: dict[type[Job], OnReadings] = {
    Assess: OnReadings(_pieces, assess),
    EraseSite: OnReadings(lambda state, job: iter(()), erase),
}
