"""A settlement run, as a worker does it for any market: one pass over the log, then day by day."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import takewhile
from typing import NamedTuple

from msgspec import msgpack

from gatebook.domain.calendar import days_from
from gatebook.domain.ledger import Run
from gatebook.domain.messages import Command, Event
from gatebook.domain.shared.runs import FinishRun, LinesRecorded, RecordLines, StatementIssued
from gatebook.domain.statements import Account, Line, differences, line_id
from gatebook.domain.venue import AnyEvent
from gatebook.engine.records import Entry

LINES_A_PART = 500
"""Few enough that checking a part does not hold up orders."""

Dated = tuple[int, int, Event]
"""An event, after its entry's time and number."""


class Calculator(NamedTuple):
    """What a market brings to a run."""

    days: Sequence[date]
    days_of: Callable[[Event], Iterable[date]]
    settle: Callable[[date, list[Dated]], tuple[Mapping[Account, list[Line]], list[Command]]]
    """Gives a day's lines, and any further results that the market publishes."""


class _Shelf:
    """Events kept by day, encoded. A month of them as objects would take ten times the memory."""

    def __init__(self) -> None:
        self._encoded: defaultdict[date, bytearray] = defaultdict(lambda: bytearray(5))
        self._counts: defaultdict[date, int] = defaultdict(int)
        self._encode_into = msgpack.Encoder().encode_into
        self._decode = msgpack.Decoder(list[tuple[int, int, AnyEvent]]).decode

    def put(self, day: date, entry: Entry, event: Event) -> None:
        self._encode_into((entry.at, entry.seq, event), self._encoded[day], -1)
        self._counts[day] += 1

    def take(self, day: date) -> list[Dated]:
        encoded = self._encoded.pop(day, bytearray(5))
        encoded[:5] = b"\xdd" + self._counts[day].to_bytes(4)  # The header of a MessagePack array.
        return self._decode(encoded)


def settle(run: Run, entries: Iterable[Entry], calculator: Calculator) -> Iterator[Command]:
    """Takes the log from the run's first entry on. The result depends on nothing else."""
    facts, drafts, issued = _Shelf(), _Shelf(), set[str]()
    days = set(calculator.days)
    for entry in takewhile(lambda entry: entry.seq <= run.to_seq, entries):
        for event in entry.events:
            for day in calculator.days_of(event):
                if day in days:
                    facts.put(day, entry, event)
            if type(event) is LinesRecorded and event.run in run.earlier:
                drafts.put(event.lines[0].day, entry, event)
            elif type(event) is StatementIssued:
                issued.add(event.statement)

    parts = 0
    for day in calculator.days:
        lines, results = calculator.settle(day, facts.take(day))
        yield from results
        before = _issued_lines(drafts.take(day), issued)
        for account in sorted({*lines, *before}):
            new = lines.get(account, [])
            if account in before:
                new = differences(before[account], new)
            for first in range(0, len(new), LINES_A_PART):
                yield RecordLines(run.id, parts, account, tuple(new[first : first + LINES_A_PART]))
                parts += 1
    yield FinishRun(run.id, parts)


def settle_from_brief(
    run: Run,
    read_log: Callable[[int], Iterable[Entry]],
    lines_on: Callable[[date], Mapping[Account, list[Line]]],
) -> Iterator[Command]:
    """For a market whose brief holds every fact. The log is read only for what was issued."""
    calculator = Calculator(
        days=days_from(run.first_day, run.last_day),
        days_of=lambda event: (),
        settle=lambda day, events: (lines_on(day), []),
    )
    return settle(run, read_log(run.from_seq) if run.earlier else (), calculator)


def _issued_lines(drafts: list[Dated], issued: set[str]) -> dict[Account, list[tuple[str, Line]]]:
    lines: defaultdict[Account, list[tuple[str, Line]]] = defaultdict(list)
    for _, _, event in drafts:
        if isinstance(event, LinesRecorded) and event.statement in issued:
            for number, line in enumerate(event.lines, event.first_number):
                lines[event.account].append((line_id(event.statement, number), line))
    return lines
