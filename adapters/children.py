"""The other processes of a venue. Each ends with its parent, and is started again if it stops."""

import asyncio
import sys
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from time import monotonic

import structlog

from gatebook.adapters import idle, tether

LONGEST_PAUSE_SECONDS = 30.0

logger = structlog.get_logger()


def gatebook(*arguments: str | Path) -> list[str]:
    # Without -P, a folder such as `nats` in the working directory would shadow a library.
    return [sys.executable, "-P", "-m", "gatebook.adapters.cli", *map(str, arguments)]


def when_idle(command: Sequence[str]) -> list[str]:
    """The same command, at the lowest priority that the system has."""
    if sys.platform == "win32":
        return [*command]
    return [sys.executable, "-I", "-S", idle.__file__, *command]


async def run_once(command: Sequence[str]) -> int:
    """Returns the exit status. Cancelling this stops the process, and waits for it.

    uvloop would start it with a fork, which holds up the loop for longer the more memory is in use.
    """
    tethered = (sys.executable, "-I", "-S", tether.__file__, *command)
    thread = ThreadPoolExecutor(1, "child")
    started = thread.submit(Popen, tethered, stdin=PIPE, stdout=DEVNULL)
    ended = asyncio.wrap_future(thread.submit(lambda: started.result().wait()))
    thread.shutdown(wait=False)
    try:
        return await asyncio.shield(ended)
    finally:
        started.add_done_callback(_untether)
        await asyncio.wait([ended])


def _untether(started: Future[Popen[bytes]]) -> None:
    if started.exception() is None and (pipe := started.result().stdin):
        pipe.close()


async def keep_running(name: str, command: Sequence[str]) -> None:
    pause_seconds = 0.1
    while True:
        started = monotonic()
        status = await run_once(command)
        soon = monotonic() - started < LONGEST_PAUSE_SECONDS
        pause_seconds = min(2 * pause_seconds, LONGEST_PAUSE_SECONDS) if soon else 0.1
        logger.error("process_stopped", process=name, status=status, restart_in=pause_seconds)
        await asyncio.sleep(pause_seconds)
