"""Becomes a command that gets only the processor time which nothing else wants."""

import os
import sys
from contextlib import suppress


def main(command: list[str]) -> None:
    if sys.platform != "win32":
        os.nice(19)
    if sys.platform == "linux":
        # However nice a process is, one that wakes may have to wait for its turn to end.
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
    os.execv(command[0], command)


if __name__ == "__main__":
    main(sys.argv[1:])
