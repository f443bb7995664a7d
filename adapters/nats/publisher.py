"""All that the engine says unasked: the feeds, their heartbeats, and wake-ups for its processes."""

import asyncio
from collections.abc import Iterable
from functools import partial

from nats.aio.client import Client

from gatebook.adapters.encodings import JSON
from gatebook.adapters.nats.connection import publish
from gatebook.adapters.nats.depth import Depth
from gatebook.adapters.nats.feeds import Feeds
from gatebook.adapters.nats.subjects import Subjects
from gatebook.adapters.protocol import DepthUpdate
from gatebook.domain.messages import PUBLIC
from gatebook.domain.venue import State
from gatebook.engine.commits import Announcement, Committer
from gatebook.engine.records import Record

HEARTBEAT_SECONDS = 1.0
WAKE_SECONDS = 0.05
"""Between wake-ups of the projector, each of which costs a share of a core."""


class Publisher:
    def __init__(self, connection: Client, state: State) -> None:
        self.depth = Depth(state.dassa)
        self._connection = connection
        self._state = state
        self._subjects = Subjects(state.core.name)
        self.feeds = Feeds(state.core.seq)
        self._had_work = False
        self._log_grew = asyncio.Event()
        self._number = 0
        self._seq = state.core.seq

    def on_sealed(self, record: Record) -> list[Announcement]:
        return [partial(self._announce, record, self.depth.updates(), self._has_new_work())]

    async def beat(self, committer: Committer) -> None:
        """Heartbeats queue behind the commits, so they stop if the engine can no longer save."""
        while True:
            committer.when_saved(self._beat)
            await asyncio.sleep(HEARTBEAT_SECONDS)

    async def wake_projectors(self) -> None:
        while True:
            await self._log_grew.wait()
            self._log_grew.clear()
            await publish(self._connection, self._subjects.saved, b"%d" % self._seq)
            await asyncio.sleep(WAKE_SECONDS)

    async def _beat(self) -> None:
        await self._send_depth([DepthUpdate(self.depth.stream, self._number, self._seq, ())])
        await self._send_pages(
            self.feeds.heartbeats([PUBLIC, *self._state.core.parties.organisations])
        )

    async def _announce(self, record: Record, updates: list[DepthUpdate], work: bool) -> None:
        self._seq = record.head.seq
        await self._send_pages(self.feeds.pages(record))
        await self._send_depth(updates)
        self._log_grew.set()
        if work:
            await publish(self._connection, self._subjects.work, b"")

    async def _send_pages(self, pages: Iterable[tuple[str, bytes]]) -> None:
        for feed, page in pages:
            await publish(self._connection, self._subjects.feed(feed), page)

    async def _send_depth(self, updates: list[DepthUpdate]) -> None:
        for update in updates:
            self._number = update.number
            await publish(self._connection, self._subjects.depth, JSON.encode(update))

    def _has_new_work(self) -> bool:
        had_work, self._had_work = self._had_work, any(self._state.jobs())
        return self._had_work and not had_work
