"""Group commit. Whatever is decided during one commit goes into the next, with no waiting timer."""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import closing
from queue import SimpleQueue
from threading import Thread
from time import monotonic
from typing import Any, TypeVar

from gatebook.domain.quantities import SECOND
from gatebook.engine.records import Record
from gatebook.engine.sequencer import Sequencer

T = TypeVar("T")

Announcement = Callable[[], object]
"""Tells the outside something. It runs once all that was decided before it is on disk."""

LONGEST_SLEEP_SECONDS = 1.0
UNHURRIED_SECONDS = 0.02
TRUSTED_SECONDS = 0.5
"""For so long after it last saw the log's end, an engine takes itself to be the only writer."""


class Committer:
    """Saves on a thread while the event loop decides the next commands.

    `on_sealed` is called as each record is sealed, while the state is exactly that at its end.
    `push` sends off what has been announced, and then `on_saved` is told the seconds that the
    commit took. If a commit fails, or another engine has written, `run` raises, and nothing from
    that point on is ever announced.
    """

    def __init__(
        self,
        sequencer: Sequencer,
        on_sealed: Callable[[Record], list[Announcement]],
        on_saved: Callable[[Record, float], None] = lambda record, seconds: None,
        push: Callable[[], None] = lambda: None,
    ) -> None:
        self.sequencer = sequencer
        self.saved = sequencer.replica.head
        self._on_sealed = on_sealed
        self._on_saved = on_saved
        self._push = push
        self._waiting: list[Announcement] = []
        self._unhurried: list[Announcement] = []
        self._patience: asyncio.TimerHandle | None = None
        self._alarm: asyncio.TimerHandle | None = None
        self._alarm_for = 0
        self._wanted = asyncio.Event()
        self._recent: deque[tuple[range, str]] = deque(maxlen=64)

    @property
    def backlog(self) -> int:
        """The entries, or the replies if those are more, that wait for the next commit."""
        entries, replies = len(self.sequencer.unsealed), len(self._waiting) + len(self._unhurried)
        return entries if entries > replies else replies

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
        self.hurry()
        self.when_saved(done.set)
        await done.wait()

    def hash_of(self, seq: int) -> str:
        """That of the record that holds this entry, in hexadecimal, or "" if it is not recent.

        An announcement can count on it for the entries that were unsealed when it was asked for.
        """
        for entries, digest in self._recent:
            if seq in entries:
                return digest
        return ""

    async def run(self) -> None:
        sequencer, trusted_until = self.sequencer, 0.0
        with closing(_Disk()) as disk:
            while True:
                if not self._wanted.is_set():
                    self._set_alarm()
                    await self._wanted.wait()
                self._wanted.clear()
                # One chore a commit leaves room for other commands, however long the task.
                if sequencer.do_chore():
                    self._wanted.set()
                announcements, unhurried = self._take_waiting()
                started, record = monotonic(), None
                if sealed := sequencer.seal():
                    record, stored = sealed
                    saving = disk.do(sequencer.save, stored)
                    head = sequencer.replica.head
                    entries = range(stored.first_seq, head.seq + 1)
                    self._recent.appendleft((entries, head.hash.hex()))
                    announcements[:0] = self._on_sealed(record)
                    await saving
                    self.saved, trusted_until = head, started + TRUSTED_SECONDS
                if (saved_at := monotonic()) >= trusted_until:
                    await disk.do(sequencer.log.check_is_last, self.saved)
                    trusted_until = saved_at + TRUSTED_SECONDS
                self._announce(announcements)
                self._announce(unhurried)
                if record is not None:
                    self._on_saved(record, saved_at - started)

    def _announce(self, announcements: list[Announcement]) -> None:
        if announcements:
            for announcement in announcements:
                announcement()
            self._push()

    def _take_waiting(self) -> tuple[list[Announcement], list[Announcement]]:
        taken = self._waiting, self._unhurried
        self._waiting, self._unhurried = [], []
        if self._patience:
            self._patience.cancel()
            self._patience = None
        return taken

    def _set_alarm(self) -> None:
        """An alarm that is early enough is left standing, as most commits move no deadline."""
        next_at = self.sequencer.venue.core.agenda.next_at
        if self._alarm and next_at >= self._alarm_for:
            return
        if self._alarm:
            self._alarm.cancel()
        # The sleep is short, so that a step of the system's clock is soon noticed.
        seconds = min((next_at - self.sequencer.clock()) / SECOND, LONGEST_SLEEP_SECONDS)
        self._alarm = asyncio.get_running_loop().call_later(max(0.001, seconds), self._ring)
        self._alarm_for = next_at

    def _ring(self) -> None:
        self._alarm = None
        self._wanted.set()


class _Disk:
    """The thread that waits for the disk. An executor's locks and futures cost several times more.

    Closing it waits for the work in hand, so that the log is never closed under a commit.
    """

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._work: SimpleQueue[tuple[Callable[[Any], None], Any, asyncio.Future[None]] | None]
        self._work = SimpleQueue()
        self._thread = Thread(target=self._serve, name="commit", daemon=True)
        self._thread.start()

    def do(self, work: Callable[[T], None], argument: T) -> asyncio.Future[None]:
        done: asyncio.Future[None] = self._loop.create_future()
        self._work.put((work, argument, done))
        return done

    def close(self) -> None:
        self._work.put(None)
        self._thread.join()

    def _serve(self) -> None:
        for work, argument, done in iter(self._work.get, None):
            failure = None
            try:
                work(argument)
            except BaseException as error:
                failure = error
            self._loop.call_soon_threadsafe(_settle, done, failure)


def _settle(done: asyncio.Future[None], failure: BaseException | None) -> None:
    if done.cancelled():
        return
    if failure is None:
        done.set_result(None)
    else:
        done.set_exception(failure)
