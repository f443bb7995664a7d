"""Group commit. Whatever is decided during one commit goes into the next, with no waiting timer."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from time import monotonic

from gatebook.domain.quantities import SECOND
from gatebook.engine.records import DamagedLogError, Record
from gatebook.engine.sequencer import Sequencer

Announcement = Callable[[], Awaitable[None]]
"""Tells the outside something. It runs once all that was decided before it is on disk."""

LONGEST_SLEEP_SECONDS = 1.0
UNHURRIED_SECONDS = 0.02
TRUSTED_SECONDS = 0.5
"""For so long after it last saw the log's end, an engine takes itself to be the only writer."""


class Committer:
    """Saves on a thread while the event loop decides the next commands.

    `on_sealed` is called as each record is sealed, while the state is exactly that at its end, and
    `on_saved` with the seconds that its commit took. If a commit fails, or another engine has
    written, `run` raises, and nothing from that point on is ever announced.
    """

    def __init__(
        self,
        sequencer: Sequencer,
        on_sealed: Callable[[Record], list[Announcement]],
        on_saved: Callable[[Record, float], None] | None = None,
    ) -> None:
        self.sequencer = sequencer
        self.saved = sequencer.replica.head
        self._on_sealed = on_sealed
        self._on_saved = on_saved
        self._waiting: list[Announcement] = []
        self._unhurried: list[Announcement] = []
        self._patience: asyncio.TimerHandle | None = None
        self._ready: asyncio.Queue[list[Announcement]] = asyncio.Queue()
        self._wanted = asyncio.Event()
        self._recent: deque[tuple[range, str]] = deque(maxlen=64)

    @property
    def backlog(self) -> int:
        """The entries, or the replies if those are more, that wait for the next commit."""
        return max(len(self.sequencer.unsealed), len(self._waiting) + len(self._unhurried))

    def when_saved(self, announcement: Announcement, *, unhurried: bool = False) -> None:
        """An unhurried one waits a while for a commit that another starts, and comes last in it.

        It would otherwise keep the disk busy, and each of the others would wait for two commits.
        """
        if not unhurried:
            self._waiting.append(announcement)
            self._wanted.set()
            return
        self._unhurried.append(announcement)
        if self._patience is None:
            loop = asyncio.get_running_loop()
            self._patience = loop.call_later(UNHURRIED_SECONDS, self._wanted.set)

    def hurry(self) -> None:
        """Nothing that is asked for after this overtakes what was asked for before."""
        self._waiting += self._unhurried
        self._unhurried = []

    async def saved_all(self) -> None:
        """Returns once all that has been decided so far is saved and announced."""
        done = asyncio.Event()

        async def finish() -> None:
            done.set()

        self.hurry()
        self.when_saved(finish)
        await done.wait()

    def hash_of(self, seq: int) -> str:
        """That of the saved record that holds this entry, in hexadecimal."""
        for entries, digest in self._recent:
            if seq in entries:
                return digest
        record = self.sequencer.log.record_at(seq)
        if record is None:
            raise DamagedLogError(seq, "has gone from the log")
        return self._remember(record)

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._announce())
            await self._save()

    async def _save(self) -> None:
        loop, sequencer = asyncio.get_running_loop(), self.sequencer
        trusted_until = 0.0
        with ThreadPoolExecutor(1, "commit") as disk:
            while True:
                if not self._wanted.is_set():
                    alarm = loop.call_later(self._seconds_until_due(), self._wanted.set)
                    await self._wanted.wait()
                    alarm.cancel()
                self._wanted.clear()
                # One chore a commit leaves room for other commands, however long the task.
                if sequencer.do_chore():
                    self._wanted.set()
                announcements = self._take_waiting()
                started = monotonic()
                if sealed := sequencer.seal():
                    record, stored = sealed
                    saving = loop.run_in_executor(disk, sequencer.save, stored)
                    announcements = [*self._on_sealed(record), *announcements]
                    await saving
                    trusted_until = started + TRUSTED_SECONDS
                    self._note_saved(record, monotonic() - started)
                if (checking := monotonic()) >= trusted_until:
                    await loop.run_in_executor(disk, sequencer.log.check_is_last, self.saved)
                    trusted_until = checking + TRUSTED_SECONDS
                self._ready.put_nowait(announcements)

    def _take_waiting(self) -> list[Announcement]:
        announcements, self._waiting = self._waiting, []
        if self._patience:
            self._patience.cancel()
            announcements += [_let_them_leave, *self._unhurried]
            self._unhurried, self._patience = [], None
        return announcements

    def _note_saved(self, record: Record, seconds: float) -> None:
        self.saved = record.head
        self._remember(record)
        if self._on_saved:
            self._on_saved(record, seconds)

    def _remember(self, record: Record) -> str:
        entries = range(record.entries[0].seq, record.entries[-1].seq + 1)
        self._recent.appendleft((entries, record.hash.hex()))
        return self._recent[0][1]

    async def _announce(self) -> None:
        while True:
            for announcement in await self._ready.get():
                await announcement()

    def _seconds_until_due(self) -> float:
        """The sleep is short, so that a step of the system's clock is soon noticed."""
        due_in = self.sequencer.venue.core.agenda.next_at - self.sequencer.clock()
        return max(0.001, min(due_in / SECOND, LONGEST_SLEEP_SECONDS))


async def _let_them_leave() -> None:
    """What has been announced so far is only sent once its connection's task has had a turn."""
    await asyncio.sleep(0)
