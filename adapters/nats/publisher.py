"""All that the engine says unasked: the feeds, their heartbeats, and wake-ups for its processes."""

import asyncio
from collections.abc import Iterable
from functools import cache, partial

from gatebook.adapters.encodings import JSON
from gatebook.adapters.nats.connection import Connection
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
    def __init__(self, connection: Connection, state: State) -> None:
        self.depth = Depth(state.dassa)
        self._connection = connection
        self._state = state
        self._subjects = subjects = Subjects(state.core.name)
        self._feed_subject = cache(lambda feed: subjects.feed(feed).encode())
        self._depth_subject = subjects.depth.encode()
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
            self._connection.send(self._subjects.saved.encode(), b"%d" % self._seq)
            await asyncio.sleep(WAKE_SECONDS)

    def _beat(self) -> None:
        self._send_depth([DepthUpdate(self.depth.stream, self._number, self._seq, ())])
        self._send_pages(self.feeds.heartbeats([PUBLIC, *self._state.core.parties.organisations]))

    def _announce(self, record: Record, updates: list[DepthUpdate], work: bool) -> None:
        self._seq = record.head.seq
        self._send_pages(self.feeds.pages(record))
        self._send_depth(updates)
        self._log_grew.set()
        if work:
            self._connection.send(self._subjects.work.encode(), b"")

    def _send_pages(self, pages: Iterable[tuple[str, bytes]]) -> None:
        for feed, page in pages:
            self._connection.send(self._feed_subject(feed), page)

    def _send_depth(self, updates: list[DepthUpdate]) -> None:
        for update in updates:
            self._number = update.number
            self._connection.send(self._depth_subject, JSON.encode(update))

    def _has_new_work(self) -> bool:
        had_work, self._had_work = self._had_work, any(self._state.jobs())
        return self._had_work and not had_work
