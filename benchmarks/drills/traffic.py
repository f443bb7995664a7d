"""Two participants who trade through the Python client, and an audit of what they were told."""

from collections import Counter
from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, asynccontextmanager
from itertools import count
from pathlib import Path
from time import monotonic
from typing import NamedTuple

from benchmarks.drills.report import Report
from gatebook.adapters.background import background
from gatebook.adapters.client import Answer, Client, EventFeed, Item, Place
from gatebook.adapters.client.messages import CancelOrder, Condition, PlaceOrder, Side
from gatebook.domain.messages import PUBLIC, Command
from tests import forks
from tests.served import ALONE, Served, eventually, open_books
from tests.trading_day import DAY, PERIOD, TradingDay

UNITS = {"cork": "cork-battery", "mayo": "mayo-wind"}
LANES_EACH = 8
UNLIMITED = 1_000_000


def new_venue(path: Path, **settings: object) -> Served:
    """Just after an auction. Its engine will run with no worker, projector or web tier."""
    path.mkdir()
    return Served.of(open_books(TradingDay(path)), *ALONE, **settings)


def order(user: str, order_id: str, condition: Condition = Condition.GTC) -> PlaceOrder:
    """For one kW. Cork sells, and any other user buys."""
    side = Side.SELL if user == "cork" else Side.BUY
    return PlaceOrder(order_id, UNITS[user], DAY, PERIOD, "POR", side, 300, 1, condition)


def commands_of(user: str, lane: str) -> Iterator[tuple[str, Command]]:
    """Places an order and cancels it, for ever. A cancel is refused if the order has traded."""
    for number in count():
        yield f"{lane}-{number}", order(user, f"{lane}-{number}")
        yield f"{lane}-{number}-cancel", CancelOrder(f"{lane}-{number}")


class Told(NamedTuple):
    answer: Answer
    sent_at: float
    answered_at: float


class Traffic:
    """Each lane has one command under way, which it sends again until it is answered."""

    def __init__(self, venue: Served) -> None:
        self.told: list[Told] = []
        self._venue = venue
        self._lanes = [
            (user, commands_of(user, f"{user}{lane}"))
            for user in UNITS
            for lane in range(LANES_EACH)
        ]
        self._unanswered: dict[int, tuple[str, Command]] = {}
        self._last_sent_at = [0.0] * len(self._lanes)
        self._feeds: dict[str, tuple[EventFeed, list[Item]]] = {}
        self._ending = False

    @asynccontextmanager
    async def flowing(self, *, with_feeds: bool = False) -> AsyncIterator[None]:
        """What is unanswered at the end of the block is sent again in the next."""
        async with AsyncExitStack() as stack:
            clients = {
                user: await stack.enter_async_context(self._venue.client(user)) for user in UNITS
            }
            start = await stack.enter_async_context(background())
            if with_feeds:
                for user, client in clients.items():
                    start(self._read(user, await client.events(Place(1))))
                start(self._read(PUBLIC, await clients["mayo"].public_events(Place(1))))
            for lane, (user, commands) in enumerate(self._lanes):
                start(self._send(lane, clients[user], commands))
            try:
                yield
            finally:
                for feed, _ in self._feeds.values():
                    await feed.close()

    async def trades_again(self) -> None:
        """Returns once every lane has had an answer to a command that it sent after this call."""
        now = monotonic()
        await eventually(lambda: min(self._last_sent_at) > now)

    async def finish(self) -> None:
        """Sends nothing new, and waits for the last answers and for the feeds to reach them."""
        self._ending = True
        await eventually(lambda: not self._unanswered)
        end = Place(max(told.answer.seq or 0 for told in self.told) + 1)
        await eventually(lambda: all(feed.place >= end for feed, _ in self._feeds.values()))

    def longest_wait_seconds(self, since: float) -> float:
        return max(t.answered_at - t.sent_at for t in self.told if t.answered_at > since)

    def audit(self, report: Report) -> None:
        """Compares every answer, and each feed, with the log."""
        with self._venue.directory.open_log() as log:
            records = list(log.records())
        entries = [entry for record in records for entry in record.entries]
        logged = {
            (entry.command_id, entry.seq, entry.refusal is None, record.hash.hex())
            for record in records
            for entry in record.entries
        }
        answers = [told.answer for told in self.told]
        times_logged = Counter(entry.command_id for entry in entries)
        report.figures["commands acknowledged"] = len(answers)
        report.must_be_zero(
            "lost", sum((a.id, a.seq, a.refusal is None, a.record) not in logged for a in answers)
        )
        report.must_be_zero("doubled", sum(times_logged[a.id] > 1 for a in answers))
        if self._feeds:
            due = [
                (feed, Item(entry.seq, index, entry.at, shown))
                for entry in entries
                for index, event in enumerate(entry.events)
                for feed, shown in event.disclosures()
            ]
            read = {name: items for name, (_, items) in self._feeds.items()}
            report.figures["feed items read"] = sum(map(len, read.values()))
            report.must_be_zero(
                "feeds that differ from the log",
                sum(read[name] != [item for feed, item in due if feed == name] for name in read),
            )
        verified = forks.run("verify", "--dir", self._venue.path)
        report.must_hold("verify passes", verified.returncode == 0)
        if verified.returncode:
            report.broken.append(verified.stdout + verified.stderr)

    async def _send(
        self, lane: int, client: Client, commands: Iterator[tuple[str, Command]]
    ) -> None:
        while lane in self._unanswered or not self._ending:
            if lane not in self._unanswered:
                self._unanswered[lane] = next(commands)
            command_id, command = self._unanswered[lane]
            sent_at = monotonic()
            (answer,) = await client.send_many([command], [command_id])
            self.told.append(Told(answer, sent_at, monotonic()))
            self._last_sent_at[lane] = sent_at
            del self._unanswered[lane]

    async def _read(self, name: str, feed: EventFeed) -> None:
        items: list[Item] = []
        self._feeds[name] = feed, items
        async for item in feed:
            items.append(item)
