"""All that the engine says unasked: the feeds, their heartbeats, and wake-ups for its processes."""

import asyncio
from collections import deque
from collections.abc import Iterator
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
MANY_EVENTS = 1000
"""An entry with more, such as a publication, has pages that would hold up the replies."""
BYTES_A_ROUND = 256_000
PAUSE_SECONDS = 0.001

_Messages = Iterator[tuple[bytes, bytes]]
"""Subjects and bodies, each written only as it is asked for."""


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
        self._behind: deque[tuple[_Messages, Record | None]] = deque()
        """What waits to be sent, each with its record if that is a long one."""
        self._fell_behind = asyncio.Event()
        self._number = 0
        self._seq = state.core.seq

    def on_sealed(self, record: Record) -> list[Announcement]:
        return [partial(self._announce, record, self.depth.updates())]

    def wake_followers(self) -> None:
        """Call it after each commit's replies have gone, as they need not wait for it."""
        self._log_grew.set()
        had_work, self._had_work = self._had_work, any(self._state.jobs())
        if self._had_work and not had_work:
            self._connection.send(self._subjects.work.encode(), b"")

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

    async def send_long_pages(self, committer: Committer) -> None:
        """Sends them in rounds, between which orders are taken and answered."""
        while True:
            await self._fell_behind.wait()
            while self._behind:
                messages, long_record = self._behind[0]
                if long_record:
                    # The orders that came while the entry was decided and saved are answered first.
                    await asyncio.sleep(PAUSE_SECONDS)
                    await committer.saved_all()
                    for _ in self.feeds.work_ahead(long_record):
                        await asyncio.sleep(PAUSE_SECONDS)
                    await self._send_in_rounds(messages)
                else:
                    self._send(messages)
                self._behind.popleft()
            self._fell_behind.clear()

    async def sent_all(self) -> None:
        while self._behind:  # noqa: ASYNC110
            await asyncio.sleep(PAUSE_SECONDS)

    def _beat(self) -> None:
        self._publish(self._heartbeats(), None)

    def _announce(self, record: Record, updates: list[DepthUpdate]) -> None:
        long_record = None
        for entry in record.entries:
            if len(entry.events) > MANY_EVENTS:
                long_record = record
        self._publish(self._messages(record, updates), long_record)

    def _publish(self, messages: _Messages, long_record: Record | None) -> None:
        """A feed's pages keep their order, so later ones wait behind long ones."""
        if long_record or self._behind:
            self._behind.append((messages, long_record))
            self._fell_behind.set()
        else:
            self._send(messages)

    def _send(self, messages: _Messages) -> None:
        for subject, body in messages:
            self._connection.send(subject, body)

    async def _send_in_rounds(self, messages: _Messages) -> None:
        size = 0
        for subject, body in messages:
            self._connection.send(subject, body)
            size += len(body)
            if size >= BYTES_A_ROUND:
                await self._connection.pushed()
                await asyncio.sleep(PAUSE_SECONDS)
                size = 0

    def _messages(self, record: Record, updates: list[DepthUpdate]) -> _Messages:
        self._seq = record.head.seq
        for feed, page in self.feeds.pages(record):
            yield self._feed_subject(feed), page
        for update in updates:
            self._number = update.number
            yield self._depth_subject, JSON.encode(update)

    def _heartbeats(self) -> _Messages:
        update = DepthUpdate(self.depth.stream, self._number, self._seq, ())
        yield self._depth_subject, JSON.encode(update)
        for feed, page in self.feeds.heartbeats([PUBLIC, *self._state.core.parties.organisations]):
            yield self._feed_subject(feed), page
