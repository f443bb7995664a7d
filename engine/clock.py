"""Where the sequencer gets the time."""

from time import time_ns


def real_time() -> int:
    return time_ns() // 1000


class SimulatedClock:
    """Stands still until it is set."""

    def __init__(self, now: int) -> None:
        self.now = now

    def __call__(self) -> int:
        return self.now
