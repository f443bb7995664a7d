"""Following the `notices` view: into the outbox, and on to NATS."""

import asyncio
from collections.abc import Collection, Iterator
from typing import Any

from msgspec import json

from gatebook.adapters.client.line import Line
from gatebook.adapters.vault.database import Vault
from gatebook.adapters.vault.erasure import erase_user
from gatebook.adapters.vault.outbox import Channel, Letter, Outbox
from gatebook.domain.messages import PEOPLE, PUBLIC
from gatebook.projections.queries import Query, Views

Row = dict[str, Any]

ENTRIES_A_STEP = 2000
FLUSH_SECONDS = 5


def _rows(views: Views, view: str, **filters: str) -> list[Row]:
    page = views.query(Query(view, filters), None)
    return [dict(zip(page.columns, row, strict=True)) for row in page.rows]


class Collector:
    """Makes letters of notices, and carries out erasures."""

    def __init__(
        self, views: Views, vault: Vault, outbox: Outbox, channels: Collection[Channel]
    ) -> None:
        self._views = views
        self._vault = vault
        self._outbox = outbox
        self._channels = channels
        self._seen = 0

    def step(self) -> bool:
        """Returns whether there is more to do at once."""
        last = self._views.seq()
        if last > self._seen:
            self._seen = self._outbox.cursor("outbox")
        if last <= self._seen:
            return False
        until = min(last, self._seen + ENTRIES_A_STEP)
        span = f"{self._seen + 1}..{until}"
        erasures = _rows(self._views, "personal_data", seq=span, erased="true")
        letters = list(self._letters(_rows(self._views, "notices", seq=span, mailed="true")))
        if self._views.seq() < until:
            # The views are being built again, so they may have shown only a part of the span.
            return False
        for erasure in erasures:
            erase_user(self._vault, erasure["user"])
        self._outbox.advance("outbox", self._seen, until, letters)
        self._seen = until
        return until < last

    def _letters(self, notices: list[Row]) -> Iterator[Letter]:
        users = _rows(self._views, "users", active="true") if notices and self._channels else []
        for notice in notices:
            content = [notice[name] for name in ("seq", "at", "subject", "body", "link")]
            channels = [c for c in self._channels if c is Channel.MAIL or notice["urgent"]]
            for user in users:
                if _is_for(notice, user):
                    yield from (
                        Letter(notice["notice"], user["user"], c, *content) for c in channels
                    )


def _is_for(notice: Row, user: Row) -> bool:
    return (
        user["role"] in PEOPLE
        and notice["organisation"] in (PUBLIC, user["organisation"])
        and notice["role"] in (None, user["role"])
    )


class Broadcaster:
    """Publishes each notice on NATS. Its cursor is its own, so NATS never holds up the mail."""

    def __init__(self, views: Views, outbox: Outbox, line: Line, starts_at: int) -> None:
        self._views = views
        self._outbox = outbox
        self._line = line
        self._seen = outbox.cursor("nats", starts_at)

    async def step(self) -> bool:
        """Returns whether there is more to do at once."""
        connection = self._line.connection
        taken = await asyncio.to_thread(self._take) if connection.is_connected else None
        if taken is None:
            return False
        notices, until, more = taken
        for notice in notices:
            subject = self._line.subjects.notices(notice["organisation"])
            await connection.publish(subject, json.encode(notice))
        if notices:
            await connection.flush(FLUSH_SECONDS)
        await asyncio.to_thread(self._outbox.advance, "nats", self._seen, until)
        self._seen = until
        return more

    def _take(self) -> tuple[list[Row], int, bool] | None:
        last = self._views.seq()
        if last > self._seen:
            self._seen = self._outbox.cursor("nats")
        if last <= self._seen:
            return None
        until = min(last, self._seen + ENTRIES_A_STEP)
        notices = _rows(self._views, "notices", seq=f"{self._seen + 1}..{until}")
        if self._views.seq() < until:
            return None
        if notices and not self._outbox.hold("nats", self._seen, 2 * FLUSH_SECONDS):
            return None
        return notices, until, until < last
