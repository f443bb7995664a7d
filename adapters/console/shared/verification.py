"""Whether history is intact, as `gatebook verify` last found, and running that again."""

import asyncio
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import structlog
from litestar import Response
from msgspec import DecodeError, json

from gatebook.adapters.children import gatebook, run_once
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import Visit
from gatebook.adapters.http.backend import Backend
from gatebook.adapters.vault.verifications import SILENCE_SECONDS, Verifications
from gatebook.domain.messages import OVERSEERS

pages = Pages()
logger = structlog.get_logger()

MOST_SHOWN = 10

_running: set[asyncio.Task[None]] = set()
"""The event loop holds its tasks only weakly."""


@pages.page("/verification", "Verification", OVERSEERS, menu="Audit")
def verification(visit: Visit) -> Response[Any]:
    return _show(visit, "shared/verification.html")


@pages.live("/verification/status", OVERSEERS)
def status(visit: Visit) -> Response[Any]:
    return _show(visit, "shared/verification_status.html")


@pages.action("/verification/start", OVERSEERS)
def start(visit: Visit) -> Done:
    backend = visit.backend
    kept = Verifications(backend.vault)
    number = kept.begin(visit.user.id, visit.now)

    async def in_the_background() -> None:
        task = asyncio.create_task(_verify(backend, kept, number))
        _running.add(task)
        task.add_done_callback(_running.discard)

    backend.wait(in_the_background())
    return Done("The verification has started. Trading goes on meanwhile.")


def _show(visit: Visit, template: str) -> Response[Any]:
    by = (visit.now, visit.seq) if visit.moment else None
    latest = Verifications(visit.backend.vault).latest(MOST_SHOWN, by)
    return visit.show(template, latest=latest, running=bool(latest and latest[0].running))


async def _verify(backend: Backend, kept: Verifications, number: int) -> None:
    with TemporaryDirectory() as scratch:
        result = Path(scratch) / "result.json"
        venue = backend.directory.path
        command = gatebook("verify", "--dir", venue, "--format", "json", "--output", result)
        async with asyncio.TaskGroup() as tasks:
            child = tasks.create_task(run_once(command))
            while not child.done():
                await asyncio.to_thread(kept.keep_alive, number)
                await asyncio.wait([child], timeout=SILENCE_SECONDS / 4)
        try:
            facts = json.decode(result.read_bytes(), type=dict[str, Any])
        except (OSError, DecodeError):
            # The child has written its own cause to the same standard error.
            logger.error("verification_failed", status=child.result())
            facts = {}
    await asyncio.to_thread(kept.finish, number, backend.status.now, backend.status.seq, facts)
