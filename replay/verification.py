"""Checks that a log is as it was written, and names the first place where it is not."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from gatebook.domain.quantities import NEVER
from gatebook.engine.log import Log, LogUnavailableError
from gatebook.engine.records import (
    DamagedLogError,
    Head,
    Record,
    Stored,
    check_follows,
    sealed_seq,
    unseal,
)
from gatebook.replay.batches import BatchCheck
from gatebook.replay.decisions import Retrial
from gatebook.replay.evidence import fingerprint, reading_log
from gatebook.replay.stored_snapshots import SnapshotCheck
from gatebook.replay.stored_views import check_views
from gatebook.replay.verdicts import Coverage, DifferenceError, Fault, Verdict
from gatebook.replay.witnesses import Hearing, Witness

Progress = Callable[[int], None]


class Depth(Enum):
    """Each includes the one before."""

    CHAIN = auto()
    DECISIONS = auto()
    SOLUTIONS = auto()


@dataclass(frozen=True)
class Audit:
    """What is checked besides the chain. The caches are compared from `DECISIONS` on."""

    witnesses: Sequence[Witness] = ()
    depth: Depth = Depth.DECISIONS
    snapshots: Path | None = None
    views: Path | str | None = None


def verify_log(
    where: Path | str, audit: Audit | None = None, progress: Progress | None = None
) -> Verdict:
    """Changes no file. A database that cannot be reached gives an error, and no verdict."""
    before = fingerprint(where)
    verdict = _verify(where, audit or Audit(), progress)
    if verdict.fault and fingerprint(where) != before:
        # An engine that starts or stops during a reading can make a sound file look torn.
        return _verify(where, audit or Audit(), progress)
    return verdict


def _verify(where: Path | str, audit: Audit, progress: Progress | None) -> Verdict:
    coverage, replays = Coverage(), audit.depth is not Depth.CHAIN
    snapshots = SnapshotCheck(audit.snapshots, coverage) if audit.snapshots and replays else None
    try:
        with reading_log(where) as log:
            walk = _Walk(log, audit, snapshots, coverage, progress)
            faults = [*_storage_faults(log), *walk.faults(is_file=isinstance(where, Path))]
            first = min(faults, key=lambda fault: fault.seq or NEVER, default=None)
            if snapshots and not first:
                snapshots.finish()
            if audit.views and replays and not first:
                check_views(audit.views, log, coverage, progress)
            return Verdict(walk.sound_before(first), first, coverage)
    except LogUnavailableError as error:
        if isinstance(where, str):
            raise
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

    def __init__(
        self,
        log: Log,
        audit: Audit,
        snapshots: SnapshotCheck | None,
        coverage: Coverage,
        progress: Progress | None,
    ) -> None:
        self._log = log
        self._hearing = Hearing(audit.witnesses, coverage)
        self._batches = BatchCheck(log, coverage)
        self._retrial: Retrial | None = None
        if audit.depth is not Depth.CHAIN:
            self._retrial = Retrial(log, coverage, resolve=audit.depth is Depth.SOLUTIONS)
        self._snapshots = snapshots
        self._progress = progress
        self._head = Head()
        self._now = 0

    def faults(self, *, is_file: bool) -> Iterator[Fault]:
        read_to_the_end = False
        try:
            for stored in self._log.stored():
                if stored.first_seq > self._head.seq:
                    self._follow(stored)
                    continue
                # Its new number has brought it forward, so the damage is where it belongs.
                seq = sealed_seq(stored.data) or stored.first_seq
                yield Fault(seq, str(DamagedLogError(seq, f"is stored as {stored.first_seq}")))
            if not self._head.seq:
                raise DamagedLogError(1, "is missing: the log is empty")
            read_to_the_end = True
        except (DamagedLogError, DifferenceError) as error:
            yield Fault(error.seq, str(error))
        except LogUnavailableError as error:
            if not is_file:
                raise
            seq = self._head.seq + 1
            yield Fault(seq, f"The log is unreadable from entry {seq}. {error}")
        yield from self._hearing.faults(read_to_the_end=read_to_the_end)
        yield from self._batches.faults()

    def sound_before(self, fault: Fault | None) -> Head:
        """The walk can pass a record whose fault only a witness or the check of storage sees."""
        if fault is None or fault.seq is None or fault.seq > self._head.seq:
            return self._head
        record = self._log.record_at(fault.seq - 1)
        return record.head if record and record.head.seq < fault.seq else Head()

    def _follow(self, stored: Stored) -> None:
        first_seq = self._head.seq + 1
        if stored.first_seq != first_seq:
            raise DamagedLogError(first_seq, f"is missing: the next starts at {stored.first_seq}")
        record = unseal(stored)
        check_follows(record, self._head)
        self._check_order(record)
        if self._retrial:
            self._retrial.follow(record)
            if self._snapshots:
                self._snapshots.see(self._retrial.replica)
        self._hearing.see(record)
        self._batches.see(record)
        self._head = record.head
        if self._progress:
            self._progress(record.head.seq)

    def _check_order(self, record: Record) -> None:
        for seq, entry in enumerate(record.entries, self._head.seq + 1):
            if entry.seq != seq:
                raise DamagedLogError(seq, f"is missing: the next entry is {entry.seq}")
            if entry.at < self._now:
                raise DamagedLogError(seq, "is earlier in time than the entry before it")
            self._now = entry.at
