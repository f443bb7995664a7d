"""Feeds that notice what they missed, and fetch it."""

from collections import deque
from contextlib import suppress
from datetime import date
from typing import Self

from nats import errors
from nats.aio.subscription import Subscription

from gatebook.adapters.client.line import Line
from gatebook.adapters.client.reading import read_page
from gatebook.adapters.encodings import JSON
from gatebook.adapters.nats.connection import UnreachableError
from gatebook.adapters.protocol import (
    CatchUp,
    DepthRequest,
    DepthSnapshot,
    DepthUpdate,
    FeedPage,
    Item,
    Level,
    Place,
)
from gatebook.domain.book import Side

BUFFERED_MESSAGES = 4096


class _Subscriber:
    def __init__(self, line: Line, subscription: Subscription) -> None:
        self._line = line
        self._subscription = subscription
        self._closed = False

    def __aiter__(self) -> Self:
        return self

    async def close(self) -> None:
        """A loop that is waiting on this feed ends within a second."""
        self._closed = True
        with suppress(errors.Error):
            await self._subscription.unsubscribe()

    async def _next_message(self) -> bytes:
        while not self._closed:
            try:
                return (await self._subscription.next_msg(timeout=1)).data
            except errors.TimeoutError:
                continue
            except errors.ConnectionClosedError:
                raise UnreachableError("The feed's connection has ended.") from None
        raise StopAsyncIteration


async def subscribe(line: Line, subject: str) -> Subscription:
    """Messages beyond the buffer are dropped, and the gap that this leaves is healed."""
    return await line.connection.subscribe(subject, pending_msgs_limit=BUFFERED_MESSAGES)


class EventFeed(_Subscriber):
    """Gives each event once and in order, through slow reading, lost connections and restarts."""

    def __init__(
        self, line: Line, subscription: Subscription, organisation: str | None, start: Place
    ) -> None:
        super().__init__(line, subscription)
        self._organisation = organisation
        self._items: deque[Item] = deque()
        self._read_up_to = start
        self._waiting: FeedPage | None = None

    @property
    def place(self) -> Place:
        """Where to start a new feed, so that it goes on with the next item of this one."""
        return Place(self._items[0].seq, self._items[0].index) if self._items else self._read_up_to

    async def __anext__(self) -> Item:
        while not self._items:
            if self._waiting is None:
                self._waiting = read_page(await self._next_message())
            if self._waiting.start <= self._read_up_to:
                page, self._waiting = self._waiting, None
                self._take(page)
            else:
                await self.catch_up()
        return self._items.popleft()

    async def catch_up(self) -> None:
        request = JSON.encode(CatchUp(self._read_up_to, self._organisation))
        self._take(read_page(await self._line.request("catch_up", request, JSON)))

    def _take(self, page: FeedPage) -> None:
        wanted = (self._read_up_to.seq, self._read_up_to.index)
        self._items.extend(item for item in page.items if (item.seq, item.index) >= wanted)
        self._read_up_to = max(self._read_up_to, page.end)


class DepthFeed(_Subscriber):
    """One book's depth. Iterating gives the feed itself: at first, and then after each change."""

    def __init__(
        self,
        line: Line,
        subscription: Subscription,
        day: date,
        period: int,
        service: str,
        quality: str,
    ) -> None:
        super().__init__(line, subscription)
        self.seq = 0
        self._book = (day, period, service, quality)
        self._levels: dict[Side, dict[int, int]] = {Side.BUY: {}, Side.SELL: {}}
        self._reached: tuple[int, int] | None = None

    @property
    def buys(self) -> list[tuple[int, int]]:
        """Price in cents and volume in kW, best first."""
        return sorted(self._levels[Side.BUY].items(), reverse=True)

    @property
    def sells(self) -> list[tuple[int, int]]:
        return sorted(self._levels[Side.SELL].items())

    async def __anext__(self) -> Self:
        while self._reached is not None:
            update = JSON.decode(await self._next_message(), DepthUpdate)
            stream, number = self._reached
            if (update.stream, update.number) <= self._reached:
                continue
            if (update.stream, update.number) != (stream, number + 1) or not update.levels:
                self._reached = None
                break
            self._reached, self.seq = (stream, number + 1), update.seq
            if self._apply(self._levels, update.levels):
                return self
        await self._take_snapshot()
        return self

    async def _take_snapshot(self) -> None:
        """Pages are read at different moments. Replaying updates from the first evens them out."""
        levels: dict[Side, dict[int, int]] = {Side.BUY: {}, Side.SELL: {}}
        pages: list[DepthSnapshot] = []
        for side in Side:
            beyond_cents, more = None, True
            while more:
                day, period, service, quality = self._book
                request = DepthRequest(day, period, service, side, quality, beyond_cents)
                body = await self._line.request("depth", JSON.encode(request), JSON)
                pages.append(page := JSON.decode(body, DepthSnapshot))
                self._book = (day, period, service, page.quality)
                self._apply(levels, page.levels)
                beyond_cents, more = page.levels[-1].price_cents if page.more else None, page.more
        self._levels, self.seq = levels, pages[0].seq
        self._reached = (pages[0].stream, pages[0].number)

    def _apply(self, book: dict[Side, dict[int, int]], levels: tuple[Level, ...]) -> bool:
        own = [
            level
            for level in levels
            if (level.day, level.period, level.service, level.quality) == self._book
        ]
        for level in own:
            book[level.side][level.price_cents] = level.volume_kw
            if not level.volume_kw:
                del book[level.side][level.price_cents]
        return bool(own)
