"""A served venue's life: crashes, restarts, its other processes, and its timers."""

import asyncio
import os
import signal
from contextlib import asynccontextmanager
from functools import partial

import pytest
from msgspec import msgpack
from msgspec.structs import replace

from gatebook.adapters import idle, wiring
from gatebook.adapters.client import Client
from gatebook.adapters.client.line import Line
from gatebook.adapters.client.messages import (
    AddUser,
    AdvanceClock,
    AuctionClosed,
    AuctionPublished,
    Awarded,
    IssueCredential,
    KeepAlive,
    OrderPlaced,
    RegisterOrganisation,
    Role,
)
from gatebook.adapters.commands import to_wire
from gatebook.adapters.creation import create_venue
from gatebook.adapters.credentials import new_seed
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.encodings import JSON
from gatebook.adapters.nats import job_desk
from gatebook.adapters.nats.worker import Worker
from gatebook.domain.dassa.cancellations import CancelSilentUser
from gatebook.engine import job_board
from gatebook.engine.log import Log, LogUnavailableError
from tests.served import (
    ALONE,
    Book,
    Served,
    eventually,
    open_books,
    processes,
    read_until,
    send_unawaited,
    wait_until,
)
from tests.trading_day import local, of_kind, refused


def all_children(venue):
    """The server, a worker and the projector, each with its tether."""
    wait_until(lambda: len(venue.children()) == 6)
    return venue.children()


def logged(venue, kind):
    return [event for entry in venue.entries() for event in of_kind(entry, kind)]


async def test_sigkill_mid_stream_loses_no_acknowledged_order_and_doubles_none(day):
    book, answers, enough = Book(), {}, asyncio.Event()
    orders = [book.sell("0.01", 3) for _ in range(1500)]

    async def send(client, own):
        for order in own:
            answers[order.order] = await client.send(order, order.order)
            if len(answers) == 300:
                enough.set()

    with Served.of(open_books(day)).with_own_children() as venue:
        async with venue.client("cork") as cork:
            children = all_children(venue)
            sending = asyncio.gather(*(send(cork, orders[first::30]) for first in range(30)))
            await asyncio.wait_for(enough.wait(), 60)
            venue.stop(signal.SIGKILL)
            acknowledged = set(answers)

            await asyncio.to_thread(wait_until, lambda: not children.keys() & processes().keys())
            assert acknowledged <= {event.order for event in logged(venue, OrderPlaced)}
            assert len(acknowledged) < len(orders)
            venue.options = ALONE
            await asyncio.to_thread(venue.start)
            await sending

            assert await cork.send(orders[0], orders[0].order) == answers[orders[0].order]
            with refused("command_id_reused"):
                await cork.send(book.sell(1, 4), orders[0].order)

    placed = [
        (e.order, entry.seq) for entry in venue.entries() for e in of_kind(entry, OrderPlaced)
    ]
    assert sorted(placed) == sorted((order.order, answers[order.order].seq) for order in orders)


def test_sigterm_stops_everything_cleanly_and_leaves_a_snapshot(day, command_line):
    with Served.of(open_books(day)).with_own_children() as venue:
        children = all_children(venue)
        assert venue.stop() == 0

    assert not children.keys() & processes().keys()
    assert '"event": "stopped"' in venue.errors
    assert '"level": "error"' not in venue.errors
    assert "Traceback" not in venue.errors
    assert venue.directory.snapshots.exists()
    assert command_line("verify", "--dir", venue.path).status == 0


@pytest.mark.parametrize("starved", [False, True])
async def test_a_snapshot_waits_for_idle_time_but_only_until_the_next_is_due(
    day, monkeypatch, starved
):
    begun, stopped = [], []

    async def run(command):
        begun.append("idle" if idle.__file__ in command else "shared")
        try:
            if starved and begun[-1] == "idle":
                await asyncio.Future()
        finally:
            stopped.append(begun[-1])

    monkeypatch.setattr(wiring, "run_once", run)
    monkeypatch.setattr(wiring, "LOOK_SECONDS", 0.01)
    monkeypatch.setattr(wiring, "ENTRIES_BETWEEN_SNAPSHOTS", 5)
    venue, book = Served.of(open_books(day)), Book()
    async with venue.in_this_process(), venue.bare("cork") as cork:
        for count in (1, 2, 3):
            await cork.ask("commands", [book.sell_as_json() for _ in range(5)])
            await eventually(lambda count=count: len(begun) == count)

    assert begun == stopped == ["idle", "shared" if starved else "idle", "idle"]


async def test_commands_wait_while_the_clock_is_moved_and_other_calls_do_not(day):
    day.award("cork-battery", mw=40)
    venue = Served.of(day)

    async with (
        venue.in_this_process(),
        venue.client("operator") as operator,
        venue.bare("cork") as cork,
    ):
        public = await operator.public_events()
        advancing = asyncio.create_task(operator.send(AdvanceClock(local("2027-01-11 14:00"))))
        await read_until(public, lambda item: isinstance(item.event, AuctionClosed))
        replies = await send_unawaited(cork, [{"type": "dassa.cancel_all", "id": "held"}])
        await cork.ask("status", {})
        assert replies == []
        async with a_worker(venue):
            moved = await advancing
        await eventually(lambda: replies)

    assert replies[0]["seq"] > moved.seq


async def test_an_auction_unfinished_at_a_crash_is_cleared_by_a_worker_even_if_one_dies(day):
    day.award("cork-battery", mw=40, price=7)

    def workers():
        return [
            p for p, line in venue.children().items() if "tether" not in line and " worker " in line
        ]

    with Served.of(day, *ALONE).with_own_children() as venue:
        async with venue.client("operator") as operator:
            public = await operator.public_events()
            advancing = asyncio.create_task(operator.send(AdvanceClock(local("2027-01-11 14:00"))))
            await read_until(public, lambda item: isinstance(item.event, AuctionClosed))
            venue.stop(signal.SIGKILL)
            assert logged(venue, Awarded) == []

            venue.options = ("--no-projector",)
            await asyncio.to_thread(venue.start)
            os.kill(*wait_until(workers), signal.SIGKILL)
            await advancing
            published = await read_until(public, lambda i: isinstance(i.event, AuctionPublished))

    assert published[-1].at == local("2027-01-11 13:50")
    assert [(a.unit, a.volume_kw, a.price_cents) for a in logged(venue, Awarded)] == [
        ("cork-battery", 40_000, 700)
    ]
    assert "process_stopped" in venue.errors


@asynccontextmanager
async def a_worker(venue):
    line = await Line.open(venue.credentials("worker"), 60)
    worker = Worker(line)
    working = asyncio.create_task(worker.run())
    yield worker
    working.cancel()
    await line.close()


async def test_a_job_whose_worker_has_gone_is_done_by_another(day, monkeypatch):
    monkeypatch.setattr(job_board, "LEASE_SECONDS", 0.3)
    day.award("cork-battery", mw=40)
    venue = Served.of(day)

    async with venue.in_this_process(), venue.client("operator") as operator:
        public = await operator.public_events()
        advancing = asyncio.create_task(operator.send(AdvanceClock(local("2027-01-11 14:00"))))
        await read_until(public, lambda item: isinstance(item.event, AuctionClosed))
        async with venue.bare("worker") as doomed:
            assert msgpack.decode(await doomed.request("take", msgpack.encode({})))["job"]
        async with a_worker(venue):
            await advancing

    assert [award.volume_kw for award in logged(venue, Awarded)] == [40_000]


async def test_a_worker_gets_inputs_and_records_that_are_larger_than_a_message(day, monkeypatch):
    monkeypatch.setattr(job_desk, "CHUNK_BYTES", 100)
    for unit in ("cork-battery", "mayo-wind", "derry-gas", "sligo-gas"):
        day.award(unit, mw=10)
    venue = Served.of(day)

    async with (
        venue.in_this_process(),
        venue.client("operator") as operator,
        a_worker(venue) as worker,
    ):
        await operator.send(AdvanceClock(local("2027-01-11 14:00")))
        read = await asyncio.to_thread(lambda: list(worker._entries(5)))

    assert read == venue.entries()[4:]
    assert [award.volume_kw for award in logged(venue, Awarded)] == [10_000] * 4


@pytest.mark.parametrize("saved", [False, True])
async def test_a_failed_commit_is_told_to_nobody_and_a_resend_is_then_done_once(
    day, monkeypatch, saved
):
    append, attempts = Log.append, []

    def fail(log, stored):
        if saved and not attempts:
            append(log, stored)
        attempts.append(stored)
        raise LogUnavailableError("The disk is full.")

    monkeypatch.setattr(wiring, "RETRY_SECONDS", 0.05)
    venue, order, heard = Served.of(open_books(day)), Book().sell(1, "2.50"), []
    async with venue.in_this_process(), venue.bare("cork") as cork, venue.client("cork") as client:
        for subject in (f"{cork.inbox}.x", "test.private.cork", "test.public.depth"):
            await cork.nats.subscribe(subject, cb=partial(note, heard))
        with monkeypatch.context() as patch:
            patch.setattr(Log, "append", fail)
            body = JSON.encode_wire(to_wire(order, "once"))
            await cork.nats.publish(cork.subject(), body, reply=f"{cork.inbox}.x")
            await eventually(lambda: len(attempts) >= 3)
            await cork.nats.flush()
            assert [body for body in heard if b"2.50" in body] == []
        answer = await client.send(order, "once")

    assert [entry.seq for entry in venue.entries() if entry.command_id == "once"] == [answer.seq]
    assert (answer.seq == attempts[0].first_seq) is saved


async def note(heard, message):
    heard.append(message.data)


async def test_a_refused_move_of_the_clock_does_not_move_it(day):
    venue = Served.of(day)
    async with venue.in_this_process(), venue.client("operator") as operator:
        await operator.send(AdvanceClock(local("2027-01-11 10:00")), "move")
        with refused("command_id_reused"):
            await operator.send(AdvanceClock(local("2027-01-11 11:00")), "move")
        assert (await operator.status()).now == local("2027-01-11 10:00")


async def test_on_the_real_clock_a_timer_fires_with_no_traffic_and_nobody_sets_the_time(tmp_path):
    create_venue(VenueDirectory(tmp_path), "live")
    venue = Served(tmp_path)
    key = replace(venue.credentials("operator"), user="cork", seed=new_seed())

    def timers():
        return [entry for entry in venue.entries() if type(entry.command) is CancelSilentUser]

    async with venue.in_this_process(), venue.client("operator") as operator:
        await operator.send(RegisterOrganisation("cork", "Cork"))
        await operator.send(AddUser("cork", "cork", Role.PARTICIPANT))
        await operator.send(IssueCredential("cork", key.public_key))
        with refused("clock_is_real"):
            await operator.send(AdvanceClock(local("2099-01-01 00:00")))
        async with Client.connect(key) as cork:
            answer = await cork.send(KeepAlive(1))

        (fired,) = await asyncio.to_thread(wait_until, timers)

    assert fired.at == answer.at + 1_000_000
