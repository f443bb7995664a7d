"""Which calls are let in: each participant has its rate, and the engine its bounded queues."""

from collections.abc import Callable
from time import monotonic

from gatebook.domain.refusals import Ground

RATE_LIMITED = Ground(
    "rate_limited", "Over the limit of {limit} commands a second. Send this again shortly."
)
BUSY = Ground("busy", "The venue is busy with {what}. Try again shortly.")

BURST_SECONDS = 10
AHEAD_SECONDS = 0.25
"""A participant that has drawn more than this on its savings takes the slow lane."""
BYTES_A_COMMAND = 2048
"""A large message counts as one more command for each so many bytes."""
MOST_BACKLOG = 20_000
"""Of messages that wait to be read, and of entries that wait to be saved."""


class RateLimits:
    """A token bucket for each organisation.

    A message is let in or refused whole, before it is read, so that a flood costs little. What it
    turns out to hold is charged afterwards, and may leave the bucket in debt.
    """

    def __init__(self, per_second: int, clock: Callable[[], float] = monotonic) -> None:
        self.per_second = per_second
        self._clock = clock
        self._full_at: dict[str, float] = {}

    def admit(self, organisation: str, size: int) -> bool:
        now = self._clock()
        full_at = self._full_at.get(organisation, now)
        if full_at < now:
            full_at = now
        elif full_at - now >= BURST_SECONDS:
            return False
        self._full_at[organisation] = full_at + (1 + size // BYTES_A_COMMAND) / self.per_second
        return True

    def is_ahead(self, organisation: str) -> bool:
        return self._full_at.get(organisation, 0.0) - self._clock() > AHEAD_SECONDS

    def charge(self, organisation: str, commands: int) -> None:
        """Adds to the cost of the message that was last admitted."""
        if organisation in self._full_at:
            self._full_at[organisation] += commands / self.per_second
