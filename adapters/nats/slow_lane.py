"""Where the calls of one organisation wait, so that nobody else's do."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable
from time import monotonic

from gatebook.adapters.background import Start

PAUSE_SECONDS = 0.004
ROUND_SECONDS = 0.0005
MOST_WAITING = 20_000
MOST_WAITING_BYTES = 32 * 2**20

Rest = Callable[[], Awaitable[None]]
"""What is left of a call that has to wait for something."""
Turn = Callable[[], Awaitable[None] | None]


class Lane:
    """Serves calls in order of arrival, in short rounds, each once the one before it is done."""

    def __init__(self, start: Start) -> None:
        self._start = start
        self.waiting: deque[tuple[Turn, int]] = deque()
        self._bytes = 0
        self.empty = asyncio.Event()
        self.empty.set()

    @property
    def full(self) -> bool:
        return len(self.waiting) >= MOST_WAITING or self._bytes >= MOST_WAITING_BYTES

    def join(self, turn: Turn, size: int) -> None:
        if not self.waiting:
            self.empty.clear()
            self._start(self._serve())
        self.waiting.append((turn, size))
        self._bytes += size

    async def _serve(self) -> None:
        while self.waiting:
            await self._pause()
            ends_at = monotonic() + ROUND_SECONDS
            while self.waiting and (monotonic() < ends_at or self._is_owed_more()):
                # It stays in the lane until it is done, so that no later call overtakes it.
                turn, size = self.waiting[0]
                if (unfinished := turn()) is not None:
                    await unfinished
                self.waiting.popleft()
                self._bytes -= size
        self.empty.set()

    async def _pause(self) -> None:
        await asyncio.sleep(0)

    def _is_owed_more(self) -> bool:
        return False


class SlowLane(Lane):
    """For a participant that outruns its rate.

    The rounds take a ninth of the engine's time, and their answers and feeds about as much again.
    A round goes on for longer if the organisation would otherwise get less than its rate.
    """

    def __init__(self, start: Start, is_ahead: Callable[[], bool]) -> None:
        super().__init__(start)
        self._is_ahead = is_ahead
        self.used = False
        """Whether the organisation's last call came this way."""

    async def _pause(self) -> None:
        """A loop that only yields keeps the interpreter from the thread that commits."""
        await asyncio.sleep(PAUSE_SECONDS)

    def _is_owed_more(self) -> bool:
        return not self._is_ahead()
