"""Group commit. Whatever is decided during one commit goes into the next, with no waiting timer."""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor

from gatebook.domain.quantities import SECOND
from gatebook.engine.records import Record
from gatebook.engine.sequencer import Sequencer

Announcement = Callable[[], Awaitable[None]]
"""Tells the outside something. It runs once all that was decided before it is on disk."""

LONGEST_SLEEP_SECONDS = 1.0


class Committer:
    """Saves on a thread while the event loop decides the next commands.

    `on_sealed` is called as each record is sealed, while the state is exactly that at its end.
    If a commit fails, `run` raises, and nothing from that record on is ever announced.
    """

    def __init__(
        self, sequencer: Sequencer, on_sealed: Callable[[Record], list[Announcement]]
    ) -> None:
        self.sequencer = sequencer
        self.saved = sequencer.replica.head
        self.bytes_saved = 0
        self._on_sealed = on_sealed
        self._waiting: list[Announcement] = []
        self._ready: asyncio.Queue[list[Announcement]] = asyncio.Queue()
        self._wanted = asyncio.Event()

    def when_saved(self, announcement: Announcement) -> None:
        self._waiting.append(announcement)
        self._wanted.set()

    async def saved_all(self) -> None:
        """Returns once all that has been decided so far is saved and announced."""
        done = asyncio.Event()

        async def finish() -> None:
            done.set()

        self.when_saved(finish)
        await done.wait()

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._announce())
            await self._save()

    async def _save(self) -> None:
        loop, sequencer = asyncio.get_running_loop(), self.sequencer
        with ThreadPoolExecutor(1, "commit") as disk:
            while True:
                if not self._wanted.is_set():
                    alarm = loop.call_later(self._seconds_until_due(), self._wanted.set)
                    await self._wanted.wait()
                    alarm.cancel()
                self._wanted.clear()
                sequencer.tick()
                announcements, self._waiting = self._waiting, []
                if sealed := sequencer.seal():
                    record, stored = sealed
                    saving = loop.run_in_executor(disk, sequencer.save, stored)
                    announcements = [*self._on_sealed(record), *announcements]
                    await saving
                    self.saved = record.head
                    self.bytes_saved += len(stored.data)
                self._ready.put_nowait(announcements)

    async def _announce(self) -> None:
        while True:
            for announcement in await self._ready.get():
                await announcement()

    def _seconds_until_due(self) -> float:
        """The sleep is short, so that a step of the system's clock is soon noticed."""
        due_in = self.sequencer.venue.core.agenda.next_at - self.sequencer.clock()
        return max(0.001, min(due_in / SECOND, LONGEST_SLEEP_SECONDS))
