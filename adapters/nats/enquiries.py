"""The calls that only read: status, depth, feed catch-up and views."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable
from functools import partial
from time import monotonic
from typing import TypeVar

from msgspec import json

from gatebook.adapters.background import Start
from gatebook.adapters.encodings import JSON
from gatebook.adapters.nats.admission import BUSY
from gatebook.adapters.nats.calls import Call, Handler, Switchboard
from gatebook.adapters.nats.depth import Depth
from gatebook.adapters.nats.feeds import catch_up_page
from gatebook.adapters.protocol import (
    MOST_BYTES,
    CatchUp,
    DepthRequest,
    FeedPage,
    Status,
    ViewPage,
    ViewRequest,
)
from gatebook.domain.messages import OVERSEERS, PUBLIC
from gatebook.domain.parties import NOT_YOURS
from gatebook.domain.quantities import OUT_OF_RANGE
from gatebook.domain.refusals import Ground
from gatebook.engine.sequencer import Sequencer
from gatebook.engine.version import VERSION
from gatebook.projections.queries import BAD_QUERY, BEYOND_THE_END, Query, Views, check

T = TypeVar("T")

VIEWS_BEHIND = Ground("views_behind", "The views have reached entry {seq}, and not yet {wanted}.")

MOST_ROWS = 2000
MOST_READS_A_USER = 16
LONGEST_WAIT_SECONDS = 1.5


class Enquiries:
    def __init__(
        self,
        switchboard: Switchboard,
        sequencer: Sequencer,
        depth: Depth,
        views: Views,
        start: Start,
    ) -> None:
        self._switchboard = switchboard
        self._sequencer = sequencer
        self._depth = depth
        self._views = views
        self._start = start
        self._reads: Counter[str] = Counter()
        # More threads would only take the interpreter away from the sequencer.
        self._reader = asyncio.Semaphore(2)

    async def listen(self) -> None:
        await self._switchboard.take("status", self._status)
        await self._switchboard.take("depth", self._depth_snapshot)
        await self._switchboard.take("catch_up", self._aside(self._catch_up))
        await self._switchboard.take("view", self._aside(self._view))

    def _status(self, call: Call) -> None:
        now, core, user = self._sequencer.tick(), self._sequencer.venue.core, call.sender
        state = self._sequencer.venue.state
        who = (user.id, user.organisation, user.role)
        status = Status(
            core.name, VERSION, core.simulated, core.seq, now, *who, state.time_zone, state.markets
        )
        self._switchboard.reply_when_saved(call, call.encoding.encode(status))

    def _depth_snapshot(self, call: Call) -> None:
        snapshot = self._depth.snapshot(_request(call, DepthRequest))
        self._switchboard.reply_when_saved(call, call.encoding.encode(snapshot))

    def _aside(self, read: Callable[[Call], Awaitable[None]]) -> Handler:
        """Lets a slow read run beside the others, within each user's share."""

        async def finish(call: Call) -> None:
            await self._switchboard.finish(call, partial(read, call))
            await call.connection.pushed()
            self._reads[call.sender.id] -= 1

        def begin(call: Call) -> None:
            if self._reads[call.sender.id] >= MOST_READS_A_USER:
                raise BUSY(what=f"{MOST_READS_A_USER} other reads of yours")
            self._reads[call.sender.id] += 1
            self._start(finish(call))

        return begin

    async def _catch_up(self, call: Call) -> None:
        request, user = _request(call, CatchUp), call.sender
        feed = request.organisation or PUBLIC
        if feed not in (PUBLIC, user.organisation) and user.role not in OVERSEERS:
            raise NOT_YOURS(what=f"The feed of {feed}", organisation=user.organisation)
        async with self._reader:
            page = await asyncio.to_thread(catch_up_page, self._sequencer.log, feed, request.start)
        if call.encoding is not JSON:
            page = call.encoding.encode(JSON.decode(page, FeedPage))
        call.reply(page)

    async def _view(self, call: Call) -> None:
        request = _request(call, ViewRequest)
        if not 1 <= request.limit <= MOST_ROWS:
            raise OUT_OF_RANGE(value=f"The limit {request.limit}", lowest=1, highest=MOST_ROWS)
        if request.wait_for > (last_seq := self._sequencer.venue.core.seq):
            raise BEYOND_THE_END(seq=request.wait_for, last=last_seq)
        query = Query(
            request.view,
            request.filters or {},
            request.seq,
            request.as_of,
            request.limit,
            request.offset,
        )
        check(query)
        await self._wait_for_views(max(1, request.wait_for))
        async with self._reader:
            page = await asyncio.to_thread(self._views.query, query, call.sender)
        rows = tuple(dict(zip(page.columns, row, strict=True)) for row in page.rows)
        while len(json.encode(rows)) > MOST_BYTES - 100:
            rows = rows[: len(rows) // 2]
        if page.rows and not rows:
            raise BAD_QUERY(problem="one of its rows is too large for a message")
        more = page.more or len(rows) < len(page.rows)
        call.reply(call.encoding.encode(ViewPage(page.seq, rows, more)))

    async def _wait_for_views(self, wanted: int) -> None:
        give_up_at = monotonic() + LONGEST_WAIT_SECONDS
        while (seq := await asyncio.to_thread(self._views.seq)) < wanted:
            if monotonic() > give_up_at:
                raise VIEWS_BEHIND(seq=seq, wanted=wanted)
            await asyncio.sleep(0.02)


def _request(call: Call, kind: type[T]) -> T:
    return call.encoding.decode(call.body, kind, strict=True)
