"""The client itself."""

import asyncio
from collections.abc import AsyncIterator, Iterable, Iterator, Sequence
from contextlib import asynccontextmanager, suppress
from datetime import date
from itertools import count
from pathlib import Path
from secrets import token_urlsafe
from typing import Any, Self, TypeVar

from msgspec import Raw
from msgspec.structs import replace

from gatebook.adapters.client.feeds import DepthFeed, EventFeed, subscribe
from gatebook.adapters.client.line import Line, NoAnswerError
from gatebook.adapters.client.reading import read_answers
from gatebook.adapters.commands import to_wire
from gatebook.adapters.credentials import Credentials
from gatebook.adapters.encodings import JSON, Encoding
from gatebook.adapters.nats.connection import UnreachableError
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.protocol import (
    MOST_BYTES,
    MOST_COMMANDS,
    Answer,
    CheckpointRequest,
    Place,
    Status,
    StatusRequest,
    ViewPage,
    ViewRequest,
)
from gatebook.domain.dassa.cancellations import KeepAlive
from gatebook.domain.messages import PUBLIC, Command, Value
from gatebook.domain.refusals import Ground, RefusedError
from gatebook.engine.checkpoints import Checkpoint

T = TypeVar("T")

COMMAND_TOO_LARGE = Ground("command_too_large", "A command of {size} bytes is over {limit}.")


class Client:
    """Reconnects by itself, and sends a command again under the same id until it is answered."""

    def __init__(self, line: Line) -> None:
        self._line = line
        prefix = token_urlsafe(9)
        self._ids = (f"{prefix}-{number:x}" for number in count())
        self._last_seq = 0

    @classmethod
    @asynccontextmanager
    async def connect(
        cls,
        credentials: Credentials | Path | str,
        *,
        url: str | None = None,
        patience_seconds: float = 60.0,
    ) -> AsyncIterator[Self]:
        """Takes credentials or their file. A request fails after `patience_seconds`."""
        if not isinstance(credentials, Credentials):
            try:
                credentials = Credentials.load(credentials)
            except UnusableError as error:
                raise UnreachableError(str(error)) from None
        line = await Line.open(replace(credentials, url=url or credentials.url), patience_seconds)
        try:
            yield cls(line)
        finally:
            await line.close()

    async def send(self, command: Command, command_id: str | None = None) -> Answer:
        """Returns once the command is on disk. Raises `RefusedError` if it was refused."""
        (answer,) = await self.send_many([command], [command_id])
        if answer.refusal:
            raise RefusedError(answer.refusal)
        return answer

    async def send_many(
        self, commands: Sequence[Command], command_ids: Sequence[str | None] | None = None
    ) -> list[Answer]:
        """Sends commands in order, in as few messages as they fit. Refusals are in the answers."""
        answers = await self._exchange("commands", commands, command_ids)
        self._last_seq = max([self._last_seq, *(answer.seq or 0 for answer in answers)])
        return answers

    async def check(self, commands: Sequence[Command]) -> list[Answer]:
        """The refusal, if any, that each command would get if it alone were sent now."""
        return await self._exchange("check", commands, None)

    async def status(self) -> Status:
        """Views asked for after this reflect at least the entry that it names."""
        status = await self._call("status", StatusRequest(), Status)
        self._last_seq = max(self._last_seq, status.seq)
        return status

    async def call(self, name: str, body: bytes, encoding: Encoding) -> bytes:
        """Any call of the protocol, for which there is no method here."""
        return await self._line.request(name, body, encoding)

    async def checkpoint(self) -> Checkpoint:
        """The venue's signature on its log as it is now. Keep it for `verify --against`."""
        return await self._call("checkpoint", CheckpointRequest(), Checkpoint)

    async def view(
        self, name: str, /, *, seq: int | None = None, as_of: int | None = None, **filters: object
    ) -> ViewPage:
        """All rows of a view, as of one entry. They reflect every command that this client sent."""
        wanted = {column: str(value) for column, value in filters.items()}
        request = ViewRequest(name, wanted, seq, as_of, max(self._last_seq, seq or 0))
        rows: list[dict[str, Any]] = []
        while True:
            page = await self._call("view", request, ViewPage)
            rows += page.rows
            if not page.more:
                return ViewPage(page.seq, tuple(rows), False)
            request = replace(request, seq=page.seq, as_of=None, offset=len(rows))

    async def events(
        self, start: Place | None = None, organisation: str | None = None
    ) -> EventFeed:
        """The private feed, from now or from `start`. Overseers may name any organisation."""
        status = await self.status()
        return await self._feed(organisation or status.organisation, start or Place(status.seq + 1))

    async def public_events(self, start: Place | None = None) -> EventFeed:
        """The calendar, rules, requirements, results, halts and anonymous trades."""
        return await self._feed(PUBLIC, start or Place((await self.status()).seq + 1))

    async def depth(self, day: date, period: int, service: str, quality: str = "") -> DepthFeed:
        subscription = await subscribe(self._line, self._line.subjects.depth)
        return DepthFeed(self._line, subscription, day, period, service, quality)

    @asynccontextmanager
    async def cancel_on_disconnect(self, timeout_seconds: int = 10) -> AsyncIterator[None]:
        """Within the block, the venue cancels this user's orders if it hears nothing for so long.

        Leaving the block by an exception leaves the timer running.
        """

        async def beat() -> None:
            while True:
                await asyncio.sleep(timeout_seconds / 3)
                with suppress(NoAnswerError):
                    await self.send(KeepAlive(timeout_seconds))

        await self.send(KeepAlive(timeout_seconds))
        beating = asyncio.create_task(beat())
        try:
            yield
        finally:
            beating.cancel()
        await self.send(KeepAlive(0))

    async def _feed(self, feed: str, start: Place) -> EventFeed:
        subscription = await subscribe(self._line, self._line.subjects.feed(feed))
        events = EventFeed(self._line, subscription, feed or None, start)
        await events.catch_up()
        return events

    async def _call(self, call: str, request: Value, kind: type[T]) -> T:
        return JSON.decode(await self._line.request(call, JSON.encode(request), JSON), kind)

    async def _exchange(
        self, call: str, commands: Sequence[Command], command_ids: Sequence[str | None] | None
    ) -> list[Answer]:
        encoded = [
            JSON.encode_wire(to_wire(command, given or next(self._ids)))
            for command, given in zip(commands, command_ids or [None] * len(commands), strict=True)
        ]
        answers: list[Answer] = []
        for body in list(in_messages(encoded)):
            answers += read_answers(await self._line.request(call, body, JSON), JSON)
        return answers


def in_messages(commands: Iterable[bytes]) -> Iterator[bytes]:
    batch: list[Raw] = []
    size = 2
    for command in commands:
        if len(command) + 2 > MOST_BYTES:
            raise COMMAND_TOO_LARGE(size=len(command), limit=MOST_BYTES)
        if len(batch) == MOST_COMMANDS or size + len(command) > MOST_BYTES:
            yield JSON.encode_wire(batch)
            batch, size = [], 2
        batch.append(Raw(command))
        size += len(command) + 1
    if batch:
        yield JSON.encode_wire(batch)
