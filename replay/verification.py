"""Checks that a log is as it was written, and names the first place where it is not."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from gatebook.domain.quantities import NEVER
from gatebook.engine.log import Log, LogUnavailableError
from gatebook.engine.records import (
    DamagedLogError,
    Entry,
    Head,
    Stored,
    check_follows,
    sealed_seq,
    unseal,
)
from gatebook.engine.replica import Replica
from gatebook.replay.evidence import fingerprint, undisturbed

Progress = Callable[[int], None]


@dataclass(frozen=True)
class Fault:
    seq: int | None
    """The first entry that cannot be trusted. Damage to the file's own structure has none."""
    cause: str


@dataclass(frozen=True)
class Verdict:
    head: Head
    """The last record that was found sound."""
    fault: Fault | None = None


def verify_log(
    path: Path, witnesses: Mapping[str, Head] | None = None, progress: Progress | None = None
) -> Verdict:
    """Changes no file. A witness is a head that the log once had, under the name of its source.

    A chain cannot show by itself that its end was cut off, or that it was written anew.
    """
    before = fingerprint(path)
    verdict = _verify(path, witnesses or {}, progress)
    if verdict.fault and fingerprint(path) != before:
        # An engine that starts or stops during a reading can make a sound file look torn.
        return _verify(path, witnesses or {}, progress)
    return verdict


def _verify(path: Path, witnesses: Mapping[str, Head], progress: Progress | None) -> Verdict:
    try:
        with undisturbed(path) as readable, Log(readable, untouched=True) as log:
            walk = _Walk(witnesses, progress)
            faults = [*_storage_faults(log), *walk.faults(log)]
            first = min(faults, key=lambda fault: fault.seq or NEVER, default=None)
            return Verdict(walk.sound_before(first, log), first)
    except LogUnavailableError as error:
        return Verdict(Head(), Fault(1, str(error)))


def _storage_faults(log: Log) -> Iterator[Fault]:
    try:
        log.check_storage()
    except DamagedLogError as error:
        yield Fault(max(error.seq, 1), str(error))
    except LogUnavailableError as error:
        yield Fault(None, str(error))


class _Walk:
    """Follows the records in order, up to the first that is unsound."""

    def __init__(self, witnesses: Mapping[str, Head], progress: Progress | None) -> None:
        self._replica = Replica()
        self._witnesses = {name: head for name, head in witnesses.items() if head.seq}
        self._progress = progress

    def faults(self, log: Log) -> Iterator[Fault]:
        replica = self._replica
        try:
            for stored in log.stored():
                if stored.first_seq > replica.head.seq:
                    self._follow(stored)
                    continue
                # Its new number has brought it forward, so the damage is where it belongs.
                seq = sealed_seq(stored.data) or stored.first_seq
                yield Fault(seq, str(DamagedLogError(seq, f"is stored as {stored.first_seq}")))
            self._check_the_end()
        except DamagedLogError as error:
            yield Fault(error.seq, str(error))
        except LogUnavailableError as error:
            seq = replica.head.seq + 1
            yield Fault(seq, f"The log is unreadable from entry {seq}. {error}")

    def sound_before(self, fault: Fault | None, log: Log) -> Head:
        """The walk can pass a record whose fault only the check of storage sees."""
        head = self._replica.head
        if fault is None or fault.seq is None or fault.seq > head.seq:
            return head
        record = log.record_at(fault.seq - 1)
        return record.head if record and record.head.seq < fault.seq else Head()

    def _follow(self, stored: Stored) -> None:
        replica = self._replica
        first_seq = replica.head.seq + 1
        if stored.first_seq != first_seq:
            raise DamagedLogError(first_seq, f"is missing: the next starts at {stored.first_seq}")
        record = unseal(stored)
        check_follows(record, replica.head)
        for entry in record.entries:
            self._apply(entry)
        for name, seen in self._witnesses.items():
            if first_seq <= seen.seq <= record.head.seq and seen != record.head:
                raise DamagedLogError(first_seq, f"has another history than {name} saw")
        replica.head = record.head
        if self._progress:
            self._progress(record.head.seq)

    def _apply(self, entry: Entry) -> None:
        core = self._replica.venue.core
        if entry.seq != core.seq + 1:
            raise DamagedLogError(core.seq + 1, f"is missing: the next entry is {entry.seq}")
        if entry.at < core.now:
            raise DamagedLogError(entry.seq, "is earlier in time than the entry before it")
        try:
            self._replica.apply(entry)
        except Exception as error:
            problem = f"does not apply to the state before it ({error!r:.200})"
            raise DamagedLogError(entry.seq, problem) from error

    def _check_the_end(self) -> None:
        last_seq = self._replica.head.seq
        if not last_seq:
            raise DamagedLogError(1, "is missing: the log is empty")
        for name, seen in self._witnesses.items():
            if seen.seq > last_seq:
                raise DamagedLogError(last_seq + 1, f"is missing: {name} saw entry {seen.seq}")
