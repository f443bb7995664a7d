import asyncio
import json

from msgspec.structs import replace
from nacl.signing import VerifyKey

from gatebook.adapters.nats import notary
from gatebook.domain.shared.lifecycle import EngineStarted
from tests.served import PATIENCE_SECONDS, Book, Served, open_books
from tests.trading_day import of_kind


async def test_receipts_and_checkpoints_name_records_and_bear_the_key_that_the_log_names(
    day, monkeypatch, command_line
):
    monkeypatch.setattr(notary, "CHECKPOINT_SECONDS", 0.05)
    venue, book = Served.of(open_books(day)), Book()
    order = book.sell(1, 3)
    async with venue.in_this_process(), venue.client("cork") as cork, venue.bare("mayo") as mayo:
        receipt = await cork.send(order, "once")
        asked = await cork.checkpoint()
        public = await mayo.nats.subscribe("test.public.checkpoints")
        while (heard := json.loads((await public.next_msg(PATIENCE_SECONDS)).data))[
            "seq"
        ] < receipt.seq:
            pass
        printed = await asyncio.to_thread(command_line, "checkpoint", "--dir", venue.path)
        await cork.send(book.sell(2, 4), "last")
    async with venue.in_this_process(), venue.client("cork") as cork:
        assert await cork.send(order, "once") == receipt

    with venue.directory.open_log() as log:
        hashes = {record.head.seq: record.hash.hex() for record in log.records()}
    starts = [event for entry in venue.entries() for event in of_kind(entry, EngineStarted)]
    kept = list(map(json.loads, venue.directory.checkpoints.read_text().splitlines()))
    assert (asked.seq, asked.record) == (receipt.seq, receipt.record)
    assert json.loads(printed.out) == heard
    assert kept[-1]["seq"] == max(hashes)
    for each in (heard, *kept):
        assert (each["record"], each["key"]) == (hashes[each["seq"]], starts[-1].signing_key)
        text = f"gatebook.checkpoint.1 test {each['seq']} {each['record']}"
        VerifyKey(bytes.fromhex(each["key"])).verify(
            text.encode(), bytes.fromhex(each["signature"])
        )
    assert asked.is_genuine()
    for change in (
        {"seq": 1},
        {"venue": "other"},
        {"record": "00"},
        {"key": "zz"},
        {"signature": ""},
    ):
        assert not replace(asked, **change).is_genuine()
