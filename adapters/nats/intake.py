"""The messages that have arrived and are not yet read, and whose turn it is."""

import asyncio
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from gatebook.adapters.nats.admission import MOST_BACKLOG
from gatebook.adapters.nats.framing import Receiver

TURN_SECONDS = 0.003
"""Messages that have already arrived would otherwise hold up commits, replies and the socket."""
MOST_UNREAD = 5 * MOST_BACKLOG
MOST_UNREAD_BYTES = 128 * 2**20


class Queue:
    """The unread messages of one call, in order of arrival."""

    def __init__(self, intake: "Intake", read: Receiver) -> None:
        self.unread: deque[tuple[bytes, bytes, bytes, bytes]] = deque()
        self._intake = intake
        self._read = read
        self._bytes = 0
        self._pauses = 0
        self._in_line = False

    def put(self, subject: bytes, reply: bytes, headers: bytes, body: bytes) -> None:
        """What comes faster than it can even be told `busy` is dropped."""
        if len(self.unread) < MOST_UNREAD and self._bytes < MOST_UNREAD_BYTES:
            self.unread.append((subject, reply, headers, body))
            self._bytes += len(headers) + len(body)
            if not self._in_line:
                self._line_up()

    @contextmanager
    def paused(self) -> Iterator[None]:
        self._pauses += 1
        try:
            yield
        finally:
            self._pauses -= 1
            self._line_up()

    def read_until(self, ends_at: float) -> None:
        """Reads one message at least, and lines up again if any are left."""
        unread = self.unread
        while unread and not self._pauses:
            subject, reply, headers, body = unread.popleft()
            self._bytes -= len(headers) + len(body)
            self._read(subject, reply, headers, body)
            if monotonic() >= ends_at:
                break
        self._in_line = False
        self._line_up()

    def _line_up(self) -> None:
        if self.unread and not self._pauses and not self._in_line:
            self._in_line = True
            self._intake.line_up(self)


class Intake:
    """Gives each queue its turn in rotation. One task reads them all, with no wait in a turn."""

    def __init__(self) -> None:
        self._line: deque[Queue] = deque()
        self._wanted = asyncio.Event()

    def line_up(self, queue: Queue) -> None:
        self._line.append(queue)
        self._wanted.set()

    async def run(self) -> None:
        line = self._line
        while True:
            await self._wanted.wait()
            ends_at = monotonic() + TURN_SECONDS
            while line and monotonic() < ends_at:
                line.popleft().read_until(ends_at)
            if line:
                await asyncio.sleep(0)
            else:
                self._wanted.clear()
