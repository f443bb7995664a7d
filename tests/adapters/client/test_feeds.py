import asyncio
import json
from contextlib import suppress
from random import Random

import pytest
from msgspec.structs import replace

from gatebook.adapters.client import Client, Place, cents, feeds, kw
from gatebook.adapters.client.messages import (
    AdvanceClock,
    CancelAll,
    Cancellation,
    IssueCredential,
    OrderCancelled,
    OrderPlaced,
    Traded,
    TradeReported,
)
from gatebook.adapters.client.reading import read_answers, read_page
from gatebook.adapters.credentials import new_seed
from gatebook.adapters.encodings import JSON
from gatebook.adapters.protocol import MOST_BYTES
from tests.served import Book, Served, open_books, read_until
from tests.trading_day import local, of_kind


async def book_view(client, book):
    rows = (await client.view("book", **book.product)).rows
    levels = [(row["side"], cents(row["price"]), kw(row["mw"])) for row in rows]
    return (
        sorted((level[1:] for level in levels if level[0] == "buy"), reverse=True),
        sorted(level[1:] for level in levels if level[0] == "sell"),
    )


async def test_every_feed_resumes_with_no_gap_and_no_duplicate_after_the_server_dies(day):
    book, random = Book(), Random(7)
    with Served.of(open_books(day), "--workers", "0") as venue:
        async with (
            venue.client("cork") as cork,
            venue.client("mayo") as mayo,
            venue.client("derry") as derry,
        ):
            private, public = await cork.events(), await derry.public_events()
            depth = await derry.depth(**book.product)
            await anext(depth)

            async def trade(client, order):
                for _ in range(30):
                    await client.send(order(random.randint(1, 3), random.randint(3, 9)))

            trading = asyncio.gather(trade(cork, book.sell), trade(mayo, book.buy))
            heard = await read_until(private, lambda item: isinstance(item.event, Traded))
            venue.kill_nats_server()
            await trading
            # It is below every offer, so it rests however the two took turns, and the last trades.
            await mayo.send(book.buy(1, 1))
            last = await cork.send(book.sell(2, "-1"))

            end = (last.seq, len(last.events) - 1)
            heard += await read_until(private, lambda item: (item.seq, item.index) == end)
            tape = await read_until(public, lambda item: (item.seq, item.index) == end)
            await read_until(depth, lambda feed: feed.seq >= last.seq)
            assert (depth.buys, depth.sells) == await book_view(cork, book)

            key = replace(venue.credentials("cork"), seed=new_seed())
            await cork.send(IssueCredential("cork", key.public_key))
            async with Client.connect(key) as newcomer:
                assert (await newcomer.status()).user == "cork"

    entries = venue.entries()
    trades = [trade.trade for entry in entries for trade in of_kind(entry, Traded)]
    assert "process_stopped" in venue.errors
    assert len(trades) > 10
    assert [i.event.trade for i in tape if isinstance(i.event, TradeReported)] == trades
    assert [(item.seq, item.index) for item in heard] == [
        (entry.seq, index)
        for entry in entries
        for index, event in enumerate(entry.events)
        if isinstance(event, Traded) or (isinstance(event, OrderPlaced) and event.user == "cork")
    ]


async def test_a_slow_consumer_heals(client, book, monkeypatch):
    monkeypatch.setattr(feeds, "BUFFERED_MESSAGES", 3)
    cork = await client("cork")
    events, depth = await cork.events(), await cork.depth(**book.product)
    await anext(depth)
    orders = [book.sell(1, price) for price in range(1, 21)]
    for order in orders:
        last = await cork.send(order)
    assert events._subscription.pending_msgs == 3

    items = await read_until(events, lambda item: item.seq == last.seq)
    await read_until(depth, lambda feed: feed.seq >= last.seq)

    assert [item.event.order for item in items] == [order.order for order in orders]
    assert depth.sells == [(100 * price, 1000) for price in range(1, 21)]


async def test_a_new_feed_goes_on_from_the_place_of_an_old_one(client, book):
    cork = await client("cork")
    old = await cork.events()
    orders = [book.sell(1, 5), book.sell(1, 6)]
    await cork.send_many(orders)
    assert (await anext(old)).event.order == orders[0].order
    await old.close()

    assert (await anext(await cork.events(old.place))).event.order == orders[1].order


async def test_a_closed_feed_ends_the_loop_that_reads_it(client):
    feed = await (await client("derry")).events()
    reading = asyncio.create_task(read_until(feed, lambda item: False))
    await asyncio.sleep(0)

    await feed.close()

    assert await asyncio.wait_for(reading, 5) is None


async def test_more_than_a_message_of_answers_events_depth_and_rows_all_arrives(day):
    book = Book()
    prices = [f"{number / 100:.2f}" for number in range(1, 3501)]
    orders = [book.sell("0.01", price) for price in prices]
    orders = [replace(order, order=order.order.ljust(64, "\U0001f50b")) for order in orders]
    with Served.of(open_books(day), "--workers", "0") as venue:
        async with venue.client("cork") as cork, venue.bare("cork") as bare:
            live = await cork.events()
            start = live.place
            await cork.send_many(orders)
            depth = await anext(await cork.depth(**book.product))
            assert depth.sells == [(number, 10) for number in range(1, 3501)]
            rows = (await cork.view("orders")).rows
            assert [row["order"] for row in rows] == [order.order for order in orders]

            answer = await cork.send(CancelAll())

            assert (answer.truncated, answer.events) == (True, ())
            page = await bare.request(
                "catch_up", {"start": {"seq": answer.seq}, "organisation": "cork"}
            )
            assert len(page) <= MOST_BYTES
            assert 0 < json.loads(page)["end"]["index"] < len(orders)
            for feed in (live, await cork.events(start)):
                items = await read_until(feed, lambda i: (i.seq, i.index) == (answer.seq, 3499))
                assert [item.event.order for item in items] == [
                    order.order for order in (*orders, *reversed(orders))
                ]


def test_an_event_of_an_unknown_type_is_skipped_and_an_unknown_field_ignored():
    events = [{"type": "newer.thing"}, {"type": "dassa.day_ended", "day": "2027-01-12", "new": 1}]
    items = [
        {"seq": 5, "index": index, "at": "2027-01-12T23:00:00Z", "event": event}
        for index, event in enumerate(events)
    ]

    page = read_page(json.dumps({"start": {"seq": 5}, "end": {"seq": 6}, "items": items}).encode())
    (answer,) = read_answers(json.dumps([{"id": "a", "seq": 5, "events": events}]).encode(), JSON)

    assert ([item.index for item in page.items], page.end) == ([1], Place(6))
    assert answer.events == (page.items[0].event,)


@pytest.mark.parametrize("crashes", [True, False])
async def test_cancel_on_disconnect_cancels_only_if_the_program_goes_silent(day, crashes):
    venue = Served.of(open_books(day))
    async with venue.in_this_process(), venue.client("operator") as operator:
        with suppress(ZeroDivisionError):
            async with venue.client("cork") as cork, cork.cancel_on_disconnect(5):
                await cork.send(Book().sell(1, 5))
                if crashes:
                    raise ZeroDivisionError
        await operator.send(AdvanceClock(local("2027-01-11 13:51")))

    reasons = [e.reason for entry in venue.entries() for e in of_kind(entry, OrderCancelled)]
    assert reasons == [Cancellation.DISCONNECTED] * crashes


async def test_cancel_on_disconnect_keeps_renewing_while_the_program_lives(venue, client):
    derry = await client("derry")
    first = (await derry.status()).seq
    async with derry.cancel_on_disconnect(1), asyncio.timeout(60):
        while (await derry.status()).seq < first + 2:  # noqa: ASYNC110
            await asyncio.sleep(0.1)

    timeouts = [entry.command.timeout_seconds for entry in venue.entries()[first:]]
    assert (timeouts[:2], timeouts[-1]) == ([1, 1], 0)
