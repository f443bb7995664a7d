"""Rate limits, the bound on what may wait, and the drain."""

import asyncio
import signal
import threading
from collections import Counter

import pytest

from gatebook.adapters.background import background
from gatebook.adapters.client.messages import AddUser, Role
from gatebook.adapters.nats import calls, slow_lane
from gatebook.adapters.nats.admission import RateLimits
from gatebook.engine.log import Log, LogUnavailableError
from tests.served import ALONE, Book, Served, code_of, eventually, open_books, send_unawaited


class Clock:
    now = 100.0

    def __call__(self):
        return self.now


def admitted(limits, organisation="cork", size=100):
    return sum(limits.admit(organisation, size) for _ in range(1000))


def test_ten_seconds_worth_may_be_saved_up_and_no_more():
    limits = RateLimits(8, clock := Clock())
    assert admitted(limits) == 80
    assert admitted(limits, "mayo") == 80
    clock.now += 2
    assert admitted(limits) == 16
    clock.now += 3600
    assert admitted(limits) == 80


def test_a_large_message_counts_as_many_and_a_batch_leaves_a_debt():
    limits = RateLimits(8, clock := Clock())
    assert admitted(limits, size=3 * 2048) == 20

    assert limits.admit("mayo", 100)
    limits.charge("mayo", 119)
    clock.now += 5
    assert admitted(limits, "mayo") == 0
    clock.now += 1
    assert admitted(limits, "mayo") == 8


async def test_the_limit_is_an_organisations_and_the_client_rides_it_out(day):
    open_books(day).send(AddUser("cork-night", "cork", Role.PARTICIPANT))
    venue, book = Served.of(day, commands_per_second=20), Book()

    async with (
        venue.in_this_process(),
        venue.bare("cork") as cork,
        venue.bare("cork-night") as colleague,
        venue.bare("mayo") as mayo,
        venue.bare("operator") as operator,
        venue.client("cork") as client,
    ):
        await cork.ask("commands", [book.sell_as_json(mw="0.01") for _ in range(200)])
        over = [book.sell_as_json(mw="0.01") for _ in range(200)]
        replies = await asyncio.gather(*(colleague.ask("commands", each) for each in over))
        others = [await mayo.ask("status", {})]
        others += await asyncio.gather(*(operator.ask("status", {}) for _ in range(300)))
        patient = await asyncio.gather(*(client.send(book.sell("0.01", 3)) for _ in range(10)))

    turned_away = {c["id"] for c, r in zip(over, replies, strict=True) if code_of(r)}
    assert {code_of(reply) for reply in replies} - {None} == {"rate_limited"}
    assert replies[-1]["refusal"]["values"] == {"limit": "20"}
    assert all("refusal" not in reply for reply in others)
    logged = {entry.command_id for entry in venue.entries()}
    assert {each["id"] for each in over} - logged == turned_away
    assert {answer.id for answer in patient} <= logged


async def test_a_network_user_has_a_rate_limit_and_a_regulator_has_none(day):
    for role in (Role.NETWORK, Role.REGULATOR):
        day.party(role.value, role)
    venue, codes = Served.of(day, commands_per_second=1), {}

    async with venue.in_this_process():
        for user in ("network", "regulator"):
            async with venue.bare(user) as bare:
                replies = await asyncio.gather(*(bare.ask("status", {}) for _ in range(40)))
            codes[user] = {code_of(reply) for reply in replies if "refusal" in reply}

    assert codes == {"network": {"rate_limited"}, "regulator": set()}


@pytest.mark.parametrize(("call", "code"), [("commands", None), ("metrics", "not_permitted")])
async def test_while_a_commit_is_stuck_only_so_much_waits_and_the_rest_is_told_busy(
    day, monkeypatch, call, code
):
    stuck, freed, append = threading.Event(), threading.Event(), Log.append

    def slow(log, stored):
        stuck.set()
        freed.wait(60)
        append(log, stored)

    venue, book = Served.of(open_books(day)), Book()
    monkeypatch.setattr(calls, "MOST_BACKLOG", 50)
    async with venue.in_this_process(), venue.bare("cork") as cork:
        monkeypatch.setattr(Log, "append", slow)
        try:
            first = await send_unawaited(cork, [book.sell_as_json(mw="0.01")])
            await eventually(stuck.is_set)
            orders = [book.sell_as_json(mw="0.01") for _ in range(200)]
            replies = await send_unawaited(cork, orders, call)
            await eventually(lambda: len(replies) >= 150)
            assert (first, {code_of(reply) for reply in replies}) == ([], {"busy"})
        finally:
            freed.set()
        await eventually(lambda: len(replies) == 200)

    codes = Counter(map(code_of, replies))
    assert codes.keys() == {"busy", code}
    assert codes[code] <= 50
    assert sum(entry.user == "cork" and bool(entry.command_id) for entry in venue.entries()) == (
        1 + codes[None]
    )


async def test_calls_ahead_of_the_rate_wait_in_order_in_a_lane_of_their_own(day, monkeypatch):
    monkeypatch.setattr(slow_lane, "MOST_WAITING", 30)
    monkeypatch.setattr(slow_lane, "PAUSE_SECONDS", 1)
    monkeypatch.setattr(slow_lane, "ROUND_SECONDS", 60)
    venue, book = Served.of(open_books(day), commands_per_second=20), Book()
    orders = [book.sell_as_json(mw="0.01") for _ in range(100)]

    async with venue.in_this_process(), venue.bare("cork") as cork, venue.bare("mayo") as mayo:
        replies = await send_unawaited(cork, orders)
        other = await mayo.ask("commands", {"type": "dassa.cancel_all", "id": "other"})
        await eventually(lambda: len(replies) == len(orders))

    seqs = {reply["id"]: reply["seq"] for reply in replies if not code_of(reply)}
    served = [seqs[each["id"]] for each in orders if each["id"] in seqs]
    assert served == sorted(served)
    assert sum(seq > other["seq"] for seq in served) == 30
    assert {code_of(reply) for reply in replies} == {None, "busy"}


async def test_the_slow_lane_never_gives_an_organisation_less_than_its_rate(monkeypatch):
    monkeypatch.setattr(slow_lane, "ROUND_SECONDS", 0)
    limits, served = RateLimits(64, Clock()), []

    async def turn():
        served.append(limits.admit("cork", 100))

    async with background() as start:
        lane = slow_lane.SlowLane(start, lambda: limits.is_ahead("cork"))
        for _ in range(100):
            lane.join(turn, 100)
        await eventually(lambda: served)

    # A quarter of a second's worth, and the one that takes it ahead.
    assert served == [True] * 17


async def test_a_read_that_finds_the_database_away_is_told_busy_and_not_that_it_failed(
    day, monkeypatch
):
    def away(*_):
        raise LogUnavailableError("The database is restarting.")

    venue = Served.of(day)
    async with venue.in_this_process(), venue.bare("operator") as operator:
        monkeypatch.setattr(Log, "entries", away)
        assert code_of(await operator.ask("catch_up", {"start": {"seq": 1}})) == "busy"


async def test_on_sigterm_all_that_has_arrived_is_saved_and_answered(day):
    book = Book()
    orders = [book.sell_as_json(mw="0.01") for _ in range(500)]
    with Served.of(open_books(day), *ALONE) as venue:
        async with venue.bare("cork") as cork:
            # The pause makes sure that the signal finds them all unread.
            venue.process.send_signal(signal.SIGSTOP)
            try:
                replies = await send_unawaited(cork, orders)
                venue.process.terminate()
            finally:
                venue.process.send_signal(signal.SIGCONT)
            assert await asyncio.to_thread(venue.process.wait, 60) == 0
            await eventually(lambda: len(replies) == len(orders))

    logged = {entry.command_id: entry.seq for entry in venue.entries() if entry.command_id}
    assert [(r["id"], r["seq"]) for r in replies] == [(o["id"], logged[o["id"]]) for o in orders]
