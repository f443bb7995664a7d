"""Where the calls of a participant that outruns its rate wait, so that nobody else's do."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable
from time import monotonic

from gatebook.adapters.background import Start

PAUSE_SECONDS = 0.004
ROUND_SECONDS = 0.0005
MOST_WAITING = 20_000
MOST_WAITING_BYTES = 32 * 2**20

Turn = Callable[[], Awaitable[None]]


class SlowLane:
    """Serves calls in order of arrival, in short rounds.

    The rounds take a ninth of the engine's time, and their answers and feeds about as much again.
    A round goes on for longer if the organisation would otherwise get less than its rate.

    The pause is a real sleep. A loop that only yields keeps the interpreter from the thread that
    commits, and so delays everyone's answers.
    """

    def __init__(self, start: Start, is_ahead: Callable[[], bool]) -> None:
        self._start = start
        self._is_ahead = is_ahead
        self._waiting: deque[tuple[Turn, int]] = deque()
        self._bytes = 0
        self.used = False
        """Whether the organisation's last call came this way."""
        self.empty = asyncio.Event()
        self.empty.set()

    def __len__(self) -> int:
        return len(self._waiting)

    @property
    def full(self) -> bool:
        return len(self._waiting) >= MOST_WAITING or self._bytes >= MOST_WAITING_BYTES

    def join(self, turn: Turn, size: int) -> None:
        if not self._waiting:
            self.empty.clear()
            self._start(self._serve())
        self._waiting.append((turn, size))
        self._bytes += size

    async def _serve(self) -> None:
        while self._waiting:
            await asyncio.sleep(PAUSE_SECONDS)
            ends_at = monotonic() + ROUND_SECONDS
            while self._waiting and (monotonic() < ends_at or not self._is_ahead()):
                # It stays in the lane until it is done, so that no later call overtakes it.
                turn, size = self._waiting[0]
                await turn()
                self._waiting.popleft()
                self._bytes -= size
        self.empty.set()
