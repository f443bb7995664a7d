import json
from random import Random

import pytest
from msgspec import msgpack

from gatebook.adapters.protocol import MOST_BYTES
from tests.served import Book

MESSAGE_PACK = {"Content-Type": "application/msgpack"}
BOOK = Book(period=99)


def order(**changes):
    return BOOK.sell_as_json(**{"period": 1} | changes)


def with_bare(field, text):
    return json.dumps(order(**{field: "?"})).replace('"?"', text).encode()


def bids(day, price="5"):
    bid = {"service": "POR", "period": 1, "steps": [{"price": price, "up_to_mw": 1}]}
    fields = {"day": day, "unit": "cork-battery", "bids": [bid]}
    return {"type": "dassa.submit_bids", "id": f"bids-{day}-{price}", **fields}


DEEP = b"[" * 200_000 + b"]" * 200_000
JSON_CASES = {
    "empty": (b"", "malformed", "truncated"),
    "cut short": (b'{"type": "dassa.pl', "malformed", "truncated"),
    "not text": (b'{"type": "\xff\xfe"}', "malformed", "cannot be read"),
    "not an object": (b"42", "malformed", "Expected `object`"),
    "deep nesting": (DEEP, "malformed", "recursion"),
    "deep field": (with_bare("unit", DEEP.decode()), "malformed", "cannot be read"),
    "no type": ({"id": "x"}, "malformed", "`type`"),
    "no id": (order(id=""), "malformed", "`id`"),
    "long id": (order(id="x" * 65), "bad_text", "64"),
    "unknown type": (order(type="dassa.steal"), "unknown_command", "dassa.steal"),
    "the system's": (order(type="dassa.close_auction"), "unknown_command", "close_auction"),
    "the operator's": ({"type": "define_zone", "id": "z", "zone": "X"}, "not_permitted", "zone"),
    "unknown field": (order(user="mayo"), "malformed", "`user`"),
    "unknown unit": (order(unit="nowhere"), "unknown_unit", "nowhere"),
    "another's unit": (order(unit="mayo-wind"), "not_yours", "mayo-wind"),
    "unknown service": (order(service="XYZ"), "unknown_service", "XYZ"),
    "control character": (order(order="a\r\nb"), "bad_text", "order"),
    "off the tick": (order(price="2.501"), "price_off_tick", "2.501"),
    "nearly on it": (with_bare("price", "2.5" + "0" * 40 + "1"), "price_off_tick", "0.01"),
    "off the step": (order(mw="0.0001"), "volume_off_step", "0.0001"),
    "over the cap": (order(price="500.01"), "price_over_cap", "500.00"),
    "over the position": (order(mw="151"), "over_position", "151"),
    "NaN": (order(price="NaN"), "not_a_number", "price"),
    "signalling NaN": (order(price="sNaN"), "not_a_number", "price"),
    "bare NaN": (with_bare("price", "NaN"), "malformed", "invalid character"),
    "infinity": (order(mw="-Infinity"), "not_a_number", "mw"),
    "huge exponent": (with_bare("price", "1e999999999"), "out_of_range", "price"),
    "tiny exponent": (order(price="1e-999999999"), "price_off_tick", "price"),
    "absurd exponent": (with_bare("price", "1e" + "9" * 30), "malformed", "price"),
    "many digits": (with_bare("mw", "9" * 500_000), "out_of_range", "mw"),
    "huge integer": (order(period=2**70), "malformed", "period"),
    "far day": (order(day="9999-12-31"), "out_of_range", "day"),
    "no offset": (order(expires_at="2027-01-12T10:00:00"), "malformed", "expires_at"),
    "late bid": (bids("2027-01-12"), "gate_closed", "13:20"),
    "bid over the cap": (bids("2027-01-13", "501"), "price_over_cap", "500.00"),
    "oversized batch": ([order() for _ in range(1001)], "too_many_commands", "1000"),
}
MESSAGE_PACK_CASES = {
    "empty": (b"", "malformed"),
    "reserved byte": (b"\xc1", "malformed"),
    "cut short": (msgpack.encode(order())[:-3], "malformed"),
    "deep nesting": (b"\x91" * 500_000 + b"\x00", "malformed"),
    "false array length": (b"\xdd\xff\xff\xff\xff", "malformed"),
    "a map as a key": (b"\x81\xa2id\x81\x80\x00", "malformed"),
    "not text": (b"\x81\xa4type\xa2\xff\xfe", "malformed"),
    "far time": (b"\x81\xa2id\xc7\x0c\xff" + bytes(4) + b"\x7f" * 8, "malformed"),
    "NaN": (msgpack.encode(order(price=float("nan"))), "not_a_number"),
}


def changes_since(venue, seq):
    return [event for entry in venue.entries()[seq:] for event in entry.events]


@pytest.mark.parametrize("case", JSON_CASES)
async def test_bad_json_gets_a_refusal_that_names_the_cause_and_changes_nothing(venue, bare, case):
    body, code, cause = JSON_CASES[case]
    cork = await bare("cork")
    before = await cork.ask("status", {})

    refusal = (await cork.ask("commands", body))["refusal"]

    assert refusal["code"] == code
    assert cause in refusal["message"]
    assert len(refusal["message"]) < 500
    assert changes_since(venue, before["seq"]) == []


@pytest.mark.parametrize("case", MESSAGE_PACK_CASES)
async def test_bad_message_pack_is_refused_in_message_pack(bare, case):
    body, code = MESSAGE_PACK_CASES[case]
    reply = await (await bare("cork")).request("commands", body, MESSAGE_PACK)
    assert msgpack.decode(reply)["refusal"]["code"] == code


@pytest.mark.parametrize(
    ("call", "body", "code"),
    [
        ("view", b"{", "malformed"),
        ("view", {"view": "secrets"}, "unknown_view"),
        ("view", {"view": "book", "filters": {"1=1; --": "x"}}, "unknown_filter"),
        ("view", {"view": "book", "limit": 2001}, "out_of_range"),
        ("view", {"view": "book", "offset": -1}, "bad_query"),
        ("view", {"view": "book", "wait_for": 10**12}, "beyond_the_end"),
        ("catch_up", {"start": {"seq": 2**64}}, "malformed"),
        ("catch_up", {"start": {"seq": 1}, "organisation": "*"}, "bad_text"),
        (
            "depth",
            {"day": "2027-01-12", "period": 1, "service": "X", "side": "buy"},
            "unknown_service",
        ),
    ],
)
async def test_a_bad_enquiry_is_refused_with_a_code(bare, call, body, code):
    assert (await (await bare("cork")).ask(call, body))["refusal"]["code"] == code


async def test_one_bad_command_does_not_spoil_its_batch(bare, book):
    batch = [book.sell_as_json(), book.sell_as_json(price="NaN"), 7, book.sell_as_json()]

    answers = await (await bare("cork")).ask("commands", batch)

    codes = [answer["refusal"] and answer["refusal"]["code"] for answer in answers]
    assert codes == [None, "not_a_number", "malformed", None]
    assert [a["id"] for a in answers] == [batch[0]["id"], batch[1]["id"], None, batch[3]["id"]]
    assert answers[3]["seq"] == answers[0]["seq"] + 1


async def test_a_batch_is_a_batch_however_much_white_space_comes_first(bare, book):
    body = b" \n" * 100 + json.dumps([book.sell_as_json()]).encode()
    (answer,) = await (await bare("cork")).ask("commands", body)
    assert answer["refusal"] is None


async def test_message_pack_trades_like_json(bare, book):
    sent = msgpack.encode([book.sell_as_json(price=2.1)])
    reply = await (await bare("cork")).request("commands", sent, MESSAGE_PACK)
    assert msgpack.decode(reply)[0]["events"][0]["price"] == "2.10"


async def test_a_full_batch_of_long_refusals_is_answered_within_one_message(bare):
    long = "\U0001f50b" * 80
    batch = [{"type": "dassa.cancel_order", "id": long[:64], "order": long}] * 1000
    body = json.dumps(batch, ensure_ascii=False).encode()

    reply = await (await bare("cork")).request("commands", body)

    assert len(reply) <= MOST_BYTES
    assert [answer["refusal"]["code"] for answer in json.loads(reply)] == ["bad_text"] * 1000


async def test_odd_headers_and_reply_subjects_never_stop_the_engine(bare):
    cork = await bare("cork")
    subject, inbox = cork.subject().encode(), cork.inbox.encode()
    replies = [inbox + tail for tail in (b"", b".", b".*", b".>", b"..x", b".\xff", b".a\x0bb")]
    replies += [inbox + b"." + b"x" * 3000, inbox + b".x" * 200]
    headers = [b"NATS/1.0" + rest for rest in (b" 503", b" 100 Idle", b" ", b"\r\n\xff: \xfe")]
    headers += [b"x", b"NATS/1.0\r\nno colon", b"NATS/1.0\r\nContent-Type:", b"NATS/1.0 1"]
    frames = [b"PUB %s %s 2\r\n{}\r\n" % (subject, reply) for reply in replies]
    for block in (*headers, *(header + b"\r\n\r\n" for header in headers)):
        sizes = (len(block), len(block) + 2)
        frames.append(b"HPUB %s %s.x %d %d\r\n%s{}\r\n" % (subject, inbox, *sizes, block))

    for frame in frames:
        cork.nats._transport.write(frame)
        assert await cork.ask("commands", []) == [], frame


async def test_no_mangling_of_a_command_makes_the_engine_fail(bare):
    cork, random = await bare("cork"), Random(2)
    sound = order(unit="nowhere", condition="GTD", expires_at="2027-01-12T10:00:00Z")
    for encode, headers in (
        (lambda v: json.dumps(v).encode(), None),
        (msgpack.encode, MESSAGE_PACK),
    ):
        for _ in range(150):
            body = bytearray(encode(sound))
            for _ in range(random.randint(1, 3)):
                body[random.randrange(len(body))] = random.randrange(256)
            reply = await cork.request("check", bytes(body), headers)
            assert b"code" in reply, body
            assert b"internal_error" not in reply, body
