"""The flexibility market's slow work."""

from collections.abc import Iterator

from msgspec import msgpack

from gatebook.domain.calendar import days_from
from gatebook.domain.flex.payments import Brief, brief_for, lines_for
from gatebook.domain.ledger import Run
from gatebook.domain.messages import Command
from gatebook.engine import settlement
from gatebook.engine.jobs.table import ReadLog, Work


def settle(run: Run, inputs: bytes, read_log: ReadLog) -> Iterator[Command]:
    """The log is read only for what earlier runs issued."""
    brief, days = msgpack.decode(inputs, type=Brief), days_from(run.first_day, run.last_day)
    calculator = settlement.Calculator(
        days, lambda _: (), lambda day, _: (lines_for(brief, day), [])
    )
    return settlement.settle(run, read_log(run.from_seq) if run.earlier else (), calculator)


WORK = Work({}, lambda state, run: brief_for(state.flex, run), settle)
