"""Settings for a whole process. Only the command line makes them, never a library call."""

import gc
import os
import sys


def tune_for(command: str) -> None:
    # Settling one day makes some hundred thousand objects, and frees them all together.
    tame_collector(500_000 if command == "worker" else 20_000)
    # NumPy would start a thread a core as it loads, for linear algebra that nothing here does.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if command in ("serve", "demo", "worker"):
        # A thread that commits or sends needs the interpreter several times over, and by default
        # waits 5 ms for it each time.
        sys.setswitchinterval(0.0005)
    if command in ("serve", "demo"):
        # Orders wait for a collection, which takes as long as the young objects are many. Each is
        # still walked twice, a few thousand at a time, and the whole state no more often.
        gc.set_threshold(2000, 1, 5000)
    if command in ("worker", "snapshot") and sys.platform != "win32":
        # These can wait, on a machine that they share with the engine.
        os.nice(5)


def give_way() -> None:
    """Lowers the calling thread's priority, for good. Only Linux has one for each thread."""
    if sys.platform == "linux":
        os.nice(10)


def tame_collector(objects: int = 20_000) -> None:
    """Orders, events and entries hold no cycles, so counting references frees them.

    By default the collector would look for cycles every 700 objects, and now and then walk the
    whole state. This makes that rare, and leaves out of it all that has been loaded so far.
    """
    gc.freeze()
    gc.set_threshold(objects, 10, 100)


def skip_last_collection() -> None:
    """As it exits, Python would walk every object several times. All files are closed by then."""
    gc.freeze()
