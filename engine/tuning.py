"""Settings of the interpreter, for a process that holds a venue's state."""

import gc
import sys


def tame_collector() -> None:
    """Orders, events and entries hold no cycles, so counting references frees them.

    By default the collector would look for cycles every 700 objects, and now and then walk the
    whole state. This makes that rare, and leaves out of it all that has been loaded so far.
    """
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000, 10, 100)


def tune_for_latency() -> None:
    tame_collector()
    # A commit needs the interpreter several times, and by default waits 5 ms for it each time.
    sys.setswitchinterval(0.0002)
