import asyncio
import json
from datetime import date

import pytest
from msgspec import msgpack
from msgspec.structs import replace

from gatebook.adapters.client import Client, Place, UnreachableError
from gatebook.adapters.client.messages import (
    AddUser,
    Bid,
    BidsAccepted,
    CancelOrder,
    IssueCredential,
    RemoveUser,
    RevokeCredential,
    Role,
    Step,
    SubmitBids,
)
from gatebook.adapters.credentials import new_seed
from gatebook.domain.shared.runs import Settle
from tests.served import read_until
from tests.trading_day import refused

OPEN_AUCTION = date(2027, 1, 13)
MESSAGE_PACK = {"Content-Type": "application/msgpack"}


async def test_a_participant_cannot_publish_as_another_or_as_the_engine(venue, bare, book):
    mayo, cork = await bare("mayo"), await bare("cork")
    order = book.sell_as_json()
    for subject in (
        cork.subject(),
        f"test.request.cork.{mayo.credentials.id}.commands",
        f"{cork.inbox}.x",
        "test.private.cork",
        "test.public.events",
        "test.internal.saved",
    ):
        await mayo.nats.publish(subject, json.dumps(order).encode())
        assert "permissions violation for publish" in await mayo.next_error()

    assert (await mayo.ask("commands", order))["refusal"]["code"] == "not_yours"
    assert [e.user for e in venue.entries() if e.command_id == order["id"]] == ["mayo"]


@pytest.mark.parametrize("user", ["mayo", "settlement", "worker"])
async def test_nobody_but_an_overseer_can_listen_to_anothers_business(bare, user):
    listener = await bare(user)
    for subject in (
        "test.inbox.cork.>",
        "test.private.cork",
        "test.private.*",
        "test.request.>",
        ">",
    ):
        await listener.nats.subscribe(subject)
        assert "permissions violation for subscription" in await listener.next_error()


async def test_a_reply_never_goes_outside_the_senders_inbox(venue, bare, book):
    cork, mayo = await bare("cork"), await bare("mayo")
    heard = [await mayo.nats.subscribe(s) for s in (f"{mayo.inbox}.x", "test.public.x")]
    await mayo.nats.flush()
    order = book.sell_as_json()
    for reply in (f"{mayo.inbox}.x", "test.public.x", mayo.subject(), f"{cork.inbox}x.y"):
        await cork.nats.publish(cork.subject(), json.dumps(order).encode(), reply=reply)

    await cork.ask("commands", book.sell_as_json())
    await mayo.ask("status", {})

    assert [each.pending_msgs for each in heard] == [0, 0]
    assert order["id"] not in {entry.command_id for entry in venue.entries()}


async def test_the_servers_tracing_cannot_be_pointed_at_anothers_inbox(bare):
    cork, mayo = await bare("cork"), await bare("mayo")
    heard = await mayo.nats.subscribe(f"{mayo.inbox}.x")
    await mayo.nats.flush()

    await cork.nats.publish(cork.subject("status"), headers={"Nats-Trace-Dest": f"{mayo.inbox}.x"})
    await cork.ask("status", {})
    await mayo.ask("status", {})

    assert heard.pending_msgs == 0


async def test_sealed_bids_are_seen_by_their_owner_the_operator_and_the_auditor_only(client, bare):
    derry = await client("derry")
    bid = Bid("SOR", 7, (Step(43_217, 1000),))
    answer = await derry.send(SubmitBids(OPEN_AUCTION, "derry-gas", (bid,)))
    asked = {"view": "bids", "filters": {"unit": "derry-gas"}, "wait_for": answer.seq}
    await derry.view("bids")

    for user in ("derry", "operator", "auditor"):
        assert b'"432.17"' in await (await bare(user)).request("view", asked)
        feed = await (await client(user)).events(Place(answer.seq), "derry")
        assert (await anext(feed)).event == BidsAccepted(OPEN_AUCTION, "derry-gas", "derry", (bid,))
    for user, own in (("mayo", "mayo"), ("settlement", "system-operator")):
        other = await bare(user)
        assert b"432.17" not in await other.request("view", asked)
        assert (await other.ask("view", {"view": "log"}))["refusal"]["code"] == "not_permitted"
        for feed in (None, own):
            page = await other.request("catch_up", {"start": {"seq": 1}, "organisation": feed})
            assert b'"items":[{' in page
            assert b"432.17" not in page
        with refused("not_yours"):
            await (await client(user)).events(Place(1), "derry")


async def test_an_overseer_hears_a_participants_private_events_as_they_happen(bare, client, book):
    auditor = await bare("auditor")
    pages = await auditor.nats.subscribe("test.private.*")
    await auditor.nats.flush()
    order = book.sell(1, 3)

    await (await client("cork")).send(order)

    heard = await read_until(pages.messages, lambda page: order.order.encode() in page.data)
    assert heard[-1].subject == "test.private.cork"


async def test_a_trade_shows_nobody_else_its_parties_and_neither_party_the_others_order(
    client, bare, book
):
    cork, mayo, derry = await client("cork"), await bare("mayo"), await client("derry")
    sell = book.sell(5, 2)
    placed = await cork.send(sell)

    reply = await mayo.request("commands", book.sell_as_json(side="buy", unit="mayo-wind"))

    assert b"dassa.traded" in reply
    assert f'"{sell.order}"'.encode() not in reply
    public = await mayo.request("catch_up", {"start": {"seq": placed.seq}})
    assert b"dassa.trade_reported" in public
    assert b"cork" not in public
    assert b"mayo" not in public
    assert len((await cork.view("tape", seq=json.loads(reply)["seq"], **book.product)).rows) == 1
    for view in ("trades", "orders", "positions", "register", "obligations"):
        assert (await derry.view(view, **book.product)).rows == ()
        assert (await derry.view(view, seq=placed.seq, **book.product)).rows == ()


async def test_command_ids_and_orders_belong_to_one_organisation(client, book):
    cork, mayo = await client("cork"), await client("mayo")
    sell = book.sell(1, 9)
    await cork.send(sell, sell.order)

    with refused("not_yours"):
        await mayo.send(sell, sell.order)
    with refused("unknown_order"):
        await mayo.send(CancelOrder(sell.order))
    with refused("not_yours"):
        await mayo.send(CancelOrder(sell.order, "cork"))
    assert (await cork.view("orders", order=sell.order)).rows[0]["open_mw"] == "1"


async def test_an_unknown_key_cannot_connect(venue):
    with pytest.raises(UnreachableError, match="does not accept these credentials"):
        async with Client.connect(replace(venue.credentials("cork"), seed=new_seed())):
            pass


@pytest.mark.parametrize("ending", ["revoked", "removed"])
async def test_a_key_works_from_the_answer_to_its_issue_until_it_is_revoked(venue, client, ending):
    operator = await client("operator")
    key = replace(venue.credentials("cork"), user=f"cork-{ending}", seed=new_seed())
    await operator.send(AddUser(key.user, "cork", Role.PARTICIPANT))
    await operator.send(IssueCredential(key.user, key.public_key))

    async with Client.connect(key) as holder:
        assert (await holder.status()).user == key.user
        feed = await holder.events()
        await operator.send(
            RevokeCredential(key.user, key.id) if ending == "revoked" else RemoveUser(key.user)
        )

        with pytest.raises(UnreachableError):
            await read_until(feed, lambda item: False)
        with pytest.raises(UnreachableError):
            await asyncio.wait_for(holder.status(), 30)
    with pytest.raises(UnreachableError, match="does not accept these credentials"):
        async with Client.connect(key):
            pass


async def test_a_key_that_revokes_itself_is_answered_and_does_nothing_more(venue, client, book):
    key = replace(venue.credentials("cork"), seed=new_seed())
    await (await client("cork")).send(IssueCredential("cork", key.public_key))

    async with Client.connect(key) as holder:
        revoked, after = await holder.send_many([RevokeCredential("cork", key.id), book.sell(1, 1)])

    assert revoked.refusal is None
    assert (after.seq, after.refusal.code) == (None, "unauthenticated")


async def test_a_participant_cannot_issue_a_key_for_another(venue, client):
    key = replace(venue.credentials("operator"), seed=new_seed())
    with refused("not_yours"):
        await (await client("mayo")).send(IssueCredential("operator", key.public_key))


@pytest.mark.parametrize("user", ["cork", "operator"])
async def test_worker_calls_are_for_workers_only(bare, user):
    caller = await bare(user)
    for call in ("take", "inputs", "renew", "release", "read_log", "finish"):
        reply = await caller.request(call, msgpack.encode({"seq": 1}), MESSAGE_PACK)
        assert msgpack.decode(reply)["refusal"]["code"] == "not_permitted"


async def test_a_worker_can_do_nothing_else(bare):
    worker = await bare("worker")
    for call in ("commands", "check", "status", "view", "depth", "catch_up"):
        assert (await worker.ask(call, {}))["refusal"]["code"] == "not_permitted"

    smuggled = {"job": Settle("x"), "command_id": "x", "command": ["define_zone", "GB", "GBP"]}
    reply = await worker.request("finish", msgpack.encode(smuggled), MESSAGE_PACK)
    assert msgpack.decode(reply)["refusal"][0] == "not_permitted"


async def test_no_secret_is_kept_outside_its_credentials_file(venue, client):
    cork, own = await client("cork"), venue.credentials("cork")
    with refused("bad_text") as caught:
        await cork.send(IssueCredential("cork", own.seed))
    await cork.view("credentials")

    files = [json.loads(path.read_text()) for path in (venue.path / "credentials").iterdir()]
    seeds = [value for file in files for name, value in file.items() if name.endswith("seed")]
    kept = b"".join(path.read_bytes() for path in venue.path.iterdir() if path.is_file())
    assert own.public_key.encode() in kept
    assert [seed for seed in seeds if seed.encode() in kept] == []
    assert caught.refusal.values["field"] == "public_key"
    assert own.seed not in repr(own)
