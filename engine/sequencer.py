"""The one writer. It gives each command a number and a time, decides it, and keeps the entry."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import structlog

from gatebook.domain.messages import Command, Event
from gatebook.domain.parties import SYSTEM, User
from gatebook.domain.refusals import Ground, Refusal, RefusedError
from gatebook.domain.shared.lifecycle import AdvanceClock, StartEngine
from gatebook.engine.clock import SimulatedClock
from gatebook.engine.log import Log
from gatebook.engine.receipts import COMMAND_ID_REUSED
from gatebook.engine.records import DamagedLogError, Entry, Head, Record, Stored, seal
from gatebook.engine.replica import Replica
from gatebook.engine.version import VERSION

INTERNAL_ERROR = Ground("internal_error", "The engine failed on this command, and changed nothing.")

KEPT_RECORDS = 8
"""Of those that were read to answer resends."""

logger = structlog.get_logger()


class BrokenStateError(Exception):
    """A command failed half-way or a commit failed, so the state no longer follows from the log."""


class Sequencer:
    """Its state runs ahead of the disk. Tell nobody of an entry before its record is saved."""

    def __init__(self, log: Log, replica: Replica, clock: Callable[[], int]) -> None:
        self.log = log
        self.replica = replica
        self.venue = replica.venue
        self.clock = clock
        self.unsealed: list[Entry] = []
        self._receipts = replica.receipts
        self._core = replica.venue.core
        self._saving: Record | None = None
        self._kept: deque[Record] = deque(maxlen=KEPT_RECORDS)
        self._broken = False

    def submit(self, sender: User, command_id: str, command: Command) -> Entry:
        """The command's entry: a new one, or the first one if this is a resend."""
        while (entry := self.try_submit(sender, command_id, command)) is None:
            self._entry(self.unread_seq(sender, command_id))
        return entry

    def try_submit(self, sender: User, command_id: str, command: Command) -> Entry | None:
        """The same, or None if the id's first entry must be read from the log, and then kept."""
        now = self.tick()
        first_seq = self._receipts.find(sender.organisation, command_id)
        if first_seq is None:
            return self._enter(now, sender, command_id, command)
        first = self._in_memory(first_seq)
        if first is None or self.is_resend(first, sender, command):
            return first
        reused = COMMAND_ID_REUSED(id=command_id, seq=first_seq)
        return self._enter(now, sender, command_id, command, reused)

    def unread_seq(self, sender: User, command_id: str) -> int:
        """The entry in which this id was used, if that has left memory. Otherwise 0."""
        seq = self._receipts.find(sender.organisation, command_id)
        return 0 if seq is None or self._in_memory(seq) else seq

    def keep(self, record: Record) -> None:
        """Takes a record that was read from the log, so that resends can be answered from it."""
        self._kept.appendleft(record)

    def first_entry(self, sender: User, command_id: str) -> Entry | None:
        """The one in which the sender's organisation used this id, if that is still remembered."""
        seq = self._receipts.find(sender.organisation, command_id)
        return None if seq is None else self._entry(seq)

    def is_resend(self, first: Entry, sender: User, command: Command) -> bool:
        return first.command == command and self.replica.sender_of(first).role is sender.role

    @contextmanager
    def at_one_instant(self) -> Iterator[None]:
        """Stops the clock for the length of the block, which must not wait for anything."""
        clock, self.clock = self.clock, SimulatedClock(self.tick())
        try:
            yield
        finally:
            self.clock = clock

    def start(self, signing_key: str = "") -> None:
        """Logs a start ahead of what fell due in the downtime, as this version decides that."""
        core, now = self._core, self.clock()
        at = max(core.now, min(now, core.agenda.next_at))
        self._enter(at, SYSTEM, "", StartEngine(VERSION, now, signing_key))
        self.tick()

    def check(self, sender: User, command: Command) -> None:
        """Raises the refusal that the command would get now, and logs nothing of it."""
        now, then = self.tick(), self._core.now
        self._core.now = now
        try:
            self.venue.check(sender, command)
        finally:
            self._core.now = then

    def tick(self) -> int:
        """Enters all that has fallen due, each at its own time, and returns the time now."""
        core, now = self._core, self.clock()
        if now < core.now:
            now = core.now
        while core.agenda.next_at <= now:
            self._enter(max(core.agenda.next_at, core.now), SYSTEM, "", self.venue.first_due())
        return now

    def do_chore(self) -> bool:
        """Enters one chore ahead of its time, and says whether there was one."""
        now = self.tick()
        if chore := self.venue.first_chore():
            self._enter(now, SYSTEM, "", chore)
        return chore is not None

    def finish_chores(self) -> None:
        """Enters all that has fallen due, and every chore."""
        while self.do_chore():
            pass

    def may_advance(self, sender: User, command: AdvanceClock, command_id: str = "") -> bool:
        """Whether to walk the clock on. If not, submitting the command gives the reason."""
        if self._receipts.find(sender.organisation, command_id) is not None:
            return False
        try:
            self.check(sender, command)
        except RefusedError:
            return False
        return True

    def walk_to(self, instant: int) -> Iterator[None]:
        """Moves a simulated clock from one due time to the next, pausing before each move.

        In each pause the caller lets slow work finish, as it would have in real time.
        """
        assert isinstance(self.clock, SimulatedClock)
        while True:
            yield
            self.clock.now = max(self.clock.now, min(instant, self._core.agenda.next_at))
            self.finish_chores()
            if self.clock.now >= instant:
                break
        yield
        self.tick()

    def seal(self) -> tuple[Record, Stored] | None:
        """Makes a record of the entries since the last. Save it before sealing another."""
        if self._broken:
            raise BrokenStateError("The engine's state is unsound, so nothing more is saved.")
        if not self.unsealed:
            return None
        entries, self.unsealed = self.unsealed, []
        stored = seal(entries, self.replica.head.hash)
        record = self._saving = Record(entries, self.replica.head.hash, stored.hash)
        self.replica.head = Head(entries[-1].seq, stored.hash)
        return record, stored

    def save(self, stored: Stored) -> None:
        """A record after one that failed would leave a gap in the log, so none is ever sealed."""
        try:
            self.log.append(stored)
        except BaseException:
            self._broken = True
            raise
        # Its entries are cheapest to free while they are still in the processor's cache.
        self._saving = None

    def commit(self) -> None:
        if sealed := self.seal():
            self.save(sealed[1])

    def _enter(
        self,
        now: int,
        sender: User,
        command_id: str,
        command: Command,
        refused: RefusedError | None = None,
    ) -> Entry:
        seq = self._core.seq + 1
        events: list[Event] = []
        self.venue.begin(seq, now, sender, command)
        refusal = None if refused is None else refused.refusal
        if refusal is None:
            try:
                self.venue.execute(sender, command, events)
            except Exception as error:
                refusal = self._refusal_for(error, sender, command, events)
        entry = Entry(seq, now, sender.id, command_id, command, events, refusal)
        self._receipts.remember(sender.organisation, entry)
        self.unsealed.append(entry)
        return entry

    def _refusal_for(
        self, error: Exception, sender: User, command: Command, events: list[Event]
    ) -> Refusal:
        """A fault before the first event costs one command. After it, or in a gate, it is fatal."""
        if not events and isinstance(error, RefusedError):
            return error.refusal
        if events or sender is SYSTEM:
            self._broken = True
            raise BrokenStateError(f"Entry {self._core.seq} failed: {command!r:.500}") from error
        logger.error("command_failed", seq=self._core.seq, user=sender.id, exc_info=error)
        return INTERNAL_ERROR().refusal

    def _entry(self, seq: int) -> Entry:
        if entry := self._in_memory(seq):
            return entry
        record = self.log.record_at(seq)
        if record is None:
            raise DamagedLogError(seq, "has gone from the log")
        self.keep(record)
        return record.entries[seq - record.entries[0].seq]

    def _in_memory(self, seq: int) -> Entry | None:
        records = [record.entries for record in (self._saving, *self._kept) if record]
        for entries in (self.unsealed, *records):
            if entries and entries[0].seq <= seq <= entries[-1].seq:
                return entries[seq - entries[0].seq]
        return None
