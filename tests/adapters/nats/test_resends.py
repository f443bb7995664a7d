"""Resends of commands whose entries are only in the log."""

import json
import threading

import pytest

from gatebook.adapters.client.messages import AddUser, RemoveUser, Role
from gatebook.adapters.metrics import Metrics
from gatebook.adapters.nats import slow_lane
from gatebook.engine.log import Log, LogUnavailableError
from tests.served import Book, Served, code_of, eventually, open_books, send_unawaited

CANCEL_ALL = {"type": "dassa.cancel_all", "id": "other"}


class Reads:
    """Notes the thread of each reading of a record, and holds it up until `freed`."""

    def __init__(self, patch):
        self.threads, self.freed, record_at = [], threading.Event(), Log.record_at

        def held_up(log, seq):
            self.threads.append(threading.current_thread())
            assert self.freed.wait(60)
            return record_at(log, seq)

        patch.setattr(Log, "record_at", held_up)


@pytest.fixture
def own(day):
    open_books(day).send(AddUser("cork-night", "cork", Role.PARTICIPANT))
    return Served.of(day, commands_per_second=1_000_000)


async def before_a_restart(own, call, bodies):
    async with own.in_this_process(), own.bare("cork") as cork:
        return [await cork.ask(call, body) for body in bodies]


async def test_while_a_resend_is_read_others_trade_and_its_organisation_keeps_its_order(
    own, monkeypatch
):
    old, new = (Book().sell_as_json(id=name, order=name) for name in ("old", "new"))
    (first,) = await before_a_restart(own, "commands", [old])

    async with own.in_this_process(), own.bare("cork") as cork, own.bare("mayo") as mayo:
        reads = Reads(monkeypatch)
        replies = await send_unawaited(cork, [old, new])
        await eventually(lambda: reads.threads)
        other = await mayo.ask("commands", CANCEL_ALL)
        assert (await cork.ask("status", {}))["seq"] == other["seq"]
        assert replies == []
        reads.freed.set()
        await eventually(lambda: len(replies) == 2)
        assert await cork.ask("commands", old) == first
        assert len(reads.threads) == 1
        assert reads.threads[0] is not threading.current_thread()

    assert replies[0] == first
    assert (replies[1]["id"], replies[1]["seq"]) == ("new", other["seq"] + 1)


async def test_a_batch_over_more_records_than_memory_keeps_gets_each_first_answer(own, monkeypatch):
    book = Book()
    orders = [book.sell_as_json(mw="0.01") for _ in range(150)]
    firsts = await before_a_restart(own, "commands", orders)

    async with own.in_this_process(), own.bare("cork") as cork:
        reads = Reads(monkeypatch)
        reads.freed.set()
        batch = [book.sell_as_json(), *orders, orders[0] | {"mw": "2"}]
        new, *resent, reused = await cork.ask("commands", batch)
        group = await cork.ask("together", {"group": "g", "commands": orders})
        changed = await cork.ask("together", {"group": "h", "commands": [*orders[1:], batch[-1]]})
        assert threading.current_thread() not in reads.threads

    assert resent == firsts
    assert code_of(reused) == "command_id_reused"
    with own.directory.open_log() as log:
        for answer in (new, reused):
            assert answer["record"] == log.record_at(answer["seq"]).hash.hex()
    assert (group["seq"], group["record"]) == (firsts[-1]["seq"], firsts[-1]["record"])
    assert changed["seq"] is None
    assert [code_of(answer) for answer in changed["refused"]] == ["command_id_reused"] * 100


async def test_only_so_much_waits_behind_a_resend(own, monkeypatch):
    monkeypatch.setattr(slow_lane, "MOST_WAITING", 10)
    book = Book()
    orders = [book.sell_as_json(mw="0.01") for _ in range(30)]
    await before_a_restart(own, "commands", orders[:1])

    async with own.in_this_process(), own.bare("cork") as cork:
        reads = Reads(monkeypatch)
        replies = await send_unawaited(cork, orders)
        await eventually(lambda: len(replies) == 20)
        reads.freed.set()
        await eventually(lambda: len(replies) == 30)

    assert [code_of(reply) for reply in replies] == ["busy"] * 20 + [None] * 10
    assert [reply["id"] for reply in replies[20:]] == [order["id"] for order in orders[:10]]


async def test_a_key_that_is_revoked_while_its_resend_is_read_does_nothing_more(own, monkeypatch):
    old, new = (Book().sell_as_json(id=name, order=name) for name in ("old", "new"))
    await before_a_restart(own, "commands", [old])

    async with (
        own.in_this_process(),
        own.bare("cork-night") as night,
        own.bare("cork") as cork,
        own.client("operator") as operator,
    ):
        reads = Reads(monkeypatch)
        await send_unawaited(night, [[old, new]])
        await eventually(lambda: reads.threads)
        await operator.send(RemoveUser("cork-night"))
        reads.freed.set()
        await cork.ask("commands", CANCEL_ALL)

    assert "new" not in {entry.command_id for entry in own.entries()}


async def test_a_resend_that_finds_the_database_away_is_told_busy(own, monkeypatch):
    def away(*_):
        raise LogUnavailableError("The database is restarting.")

    order = Book().sell_as_json()
    (first,) = await before_a_restart(own, "commands", [order])

    async with own.in_this_process(), own.bare("cork") as cork:
        with monkeypatch.context() as patch:
            patch.setattr(Log, "record_at", away)
            assert code_of(await cork.ask("commands", order)) == "busy"
        assert await cork.ask("commands", order) == first


async def test_a_group_whose_key_is_revoked_while_its_ids_are_read_is_refused(own, monkeypatch):
    old = Book().sell_as_json(id="old", order="old")
    await before_a_restart(own, "commands", [old])

    async with (
        own.in_this_process(),
        own.bare("cork-night") as night,
        own.client("operator") as operator,
    ):
        reads, refused = Reads(monkeypatch), []
        monkeypatch.setattr(Metrics, "refused", lambda _, code: refused.append(code))
        body = json.dumps({"group": "g", "commands": [old]}).encode()
        await night.nats.publish(night.subject("together"), body)
        await eventually(lambda: reads.threads)
        await operator.send(RemoveUser("cork-night"))
        reads.freed.set()

        await eventually(lambda: "unauthenticated" in refused)


async def test_a_group_is_not_overtaken_by_the_command_that_was_sent_after_it(own):
    order = Book().sell_as_json(id="grouped")

    async with own.in_this_process(), own.bare("cork") as cork:
        body = json.dumps({"group": "g", "commands": [order]}).encode()
        await cork.nats.publish(cork.subject("together"), body)
        answer = await cork.ask("commands", CANCEL_ALL)

    assert [event["order"] for event in answer["events"]] == [order["order"]]
