"""Keeping the views up to date: woken when the log grows, or by a timer if wake-ups are lost."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from time import monotonic

import structlog
from nats.aio.msg import Msg

from gatebook.adapters.credentials import Credentials
from gatebook.adapters.nats.connection import UnreachableError, close, connect
from gatebook.adapters.nats.subjects import Subjects

POLL_SECONDS = 0.5
LONGEST_REST_SECONDS = 0.25

logger = structlog.get_logger()


async def follow(catch_up: Callable[[], object], credentials: Credentials | None) -> None:
    """Runs until `catch_up` fails."""
    woken = asyncio.Event()
    listening = asyncio.create_task(_listen(credentials, woken)) if credentials else None
    try:
        while True:
            woken.clear()
            started = monotonic()
            await asyncio.to_thread(catch_up)
            # A busy log is cheaper in large batches, where many rows are written only once.
            await asyncio.sleep(min(4 * (monotonic() - started), LONGEST_REST_SECONDS))
            with suppress(TimeoutError):
                await asyncio.wait_for(woken.wait(), POLL_SECONDS)
    finally:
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
