"""Keeping the views up to date: woken when the log grows, or by a timer if wake-ups are lost."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from time import monotonic

import structlog
from nats.aio.msg import Msg

from gatebook.adapters.credentials import Credentials
from gatebook.adapters.nats.connection import UnreachableError, close, connect
from gatebook.adapters.nats.subjects import Subjects
from gatebook.adapters.tuning import give_way

POLL_SECONDS = 0.5
LONGEST_CYCLE_SECONDS = 0.25
"""A batch and the rest after it. One that takes longer is large enough, and gets no rest."""
LONGEST_GENTLE_SECONDS = 0.1
"""While batches take less than this, the engine has the processor first. Then the views need it."""

logger = structlog.get_logger()


async def follow(catch_up: Callable[[], object], credentials: Credentials | None) -> None:
    """Runs until `catch_up` fails."""
    woken = asyncio.Event()
    listening = asyncio.create_task(_listen(credentials, woken)) if credentials else None
    gentle, seconds = ThreadPoolExecutor(1, "gentle", initializer=give_way), 0.0
    try:
        while True:
            woken.clear()
            started, thread = monotonic(), gentle if seconds < LONGEST_GENTLE_SECONDS else None
            await asyncio.get_running_loop().run_in_executor(thread, catch_up)
            seconds = monotonic() - started
            # A busy log is cheaper in large batches, where many rows are written only once.
            await asyncio.sleep(min(4 * seconds, max(0, LONGEST_CYCLE_SECONDS - seconds)))
            with suppress(TimeoutError):
                await asyncio.wait_for(woken.wait(), POLL_SECONDS)
    finally:
        await asyncio.to_thread(gentle.shutdown)
        if listening:
            listening.cancel()
            await asyncio.wait([listening])


async def _listen(credentials: Credentials, woken: asyncio.Event) -> None:
    async def wake(_: Msg) -> None:
        woken.set()

    while True:
        try:
            connection = await connect(credentials.url, credentials.seed, ca=credentials.ca)
        except UnreachableError as error:
            logger.debug("polling_without_wake_ups", cause=str(error))
            await asyncio.sleep(5)
            continue
        try:
            await connection.subscribe(Subjects(credentials.venue).saved, cb=wake)
            while not connection.is_closed:  # noqa: ASYNC110
                await asyncio.sleep(1)
        finally:
            await close(connection)
