"""Holding the stored meter readings against the hashes in the log."""

from collections.abc import Iterable, Iterator
from contextlib import closing

from gatebook.domain.flex.assessments import RecordReadings
from gatebook.domain.flex.custody import EraseReadings
from gatebook.engine.log import Log
from gatebook.engine.records import Entry, Record
from gatebook.engine.stores import readings_beside
from gatebook.replay.verdicts import Coverage, Fault, Finding

NO_STORE = "Restore the venue from a backup, which holds its readings as well as its log."


class BatchCheck:
    def __init__(self, log: Log, coverage: Coverage) -> None:
        self._log = log
        self._coverage = coverage
        self._batches: dict[int, str] = {}
        self._erasable: set[str] = set()
        self._seq = 0

    def see(self, record: Record) -> None:
        self._see(record.entries)

    def _see(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            self._seq, command = entry.seq, entry.command
            if type(command) is RecordReadings and not entry.refusal:
                self._batches[entry.seq] = command.digest
            elif type(command) is EraseReadings and not entry.refusal:
                self._erasable.add(command.site)

    def faults(self) -> Iterator[Fault]:
        """They name no first bad entry, as the log itself is sound."""
        if not self._batches:
            return
        from gatebook.engine.readings.store import ReadingStore, ReadingsUnavailableError

        with closing(ReadingStore(readings_beside(self._log.where))) as store:
            try:
                if store.is_empty():
                    problem = "The log records meter readings, and the venue holds none."
                    self._coverage.note(Finding("readings", min(self._batches), problem, NO_STORE))
                    return
                for seq, digest in list(self._batches.items()):
                    batch, erased = store.check(digest)
                    if batch.digest != digest:
                        yield Fault(None, f"The readings of entry {seq} do not have its hash.")
                    elif site := self._first_unordered(erased):
                        problem = f"have lost {site}, whose erasure was never ordered"
                        yield Fault(None, f"The readings of entry {seq} {problem}.")
                    self._coverage.count("reading_batches")
            except ReadingsUnavailableError as error:
                yield Fault(None, str(error))

    def _first_unordered(self, erased: set[str]) -> str:
        if erased - self._erasable and self._seq < self._log.head().seq:
            # A running venue may have erased it since the log was read.
            self._see(self._log.entries(self._seq + 1))
        return min(erased - self._erasable, default="")
