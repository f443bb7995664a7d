"""The other processes of a venue. Each ends with its parent, and is started again if it stops."""

import asyncio
import sys
from asyncio.subprocess import DEVNULL, PIPE
from collections.abc import Sequence
from pathlib import Path
from time import monotonic

import structlog

from gatebook.adapters import tether

LONGEST_PAUSE_SECONDS = 30.0

logger = structlog.get_logger()


def gatebook(*arguments: str | Path) -> list[str]:
    # Without -P, a folder such as `nats` in the working directory would shadow a library.
    return [sys.executable, "-P", "-m", "gatebook.adapters.cli", *map(str, arguments)]


async def run_once(command: Sequence[str]) -> int:
    """Returns the exit status. Cancelling this stops the process, and waits for it."""
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-I", "-S", tether.__file__, *command),
        stdin=PIPE,
        stdout=DEVNULL,
    )
    assert process.stdin is not None
    try:
        return await process.wait()
    finally:
        process.stdin.close()
        await process.wait()


async def keep_running(name: str, command: Sequence[str]) -> None:
    pause_seconds = 0.1
    while True:
        started = monotonic()
        status = await run_once(command)
        soon = monotonic() - started < LONGEST_PAUSE_SECONDS
        pause_seconds = min(2 * pause_seconds, LONGEST_PAUSE_SECONDS) if soon else 0.1
        logger.error("process_stopped", process=name, status=status, restart_in=pause_seconds)
        await asyncio.sleep(pause_seconds)
