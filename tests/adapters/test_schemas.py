import json

import pytest
from jsonschema import Draft202012Validator

from gatebook.adapters.schemas import SCHEMA_NAMES, schema_of
from tests.served import Book, read_until


def check(name, message):
    Draft202012Validator(schema_of(name)).validate(message)


def test_the_command_line_lists_and_prints_sound_schemas(command_line):
    assert command_line("schema").out.split() == SCHEMA_NAMES
    Draft202012Validator.check_schema(json.loads(command_line("schema", "command").out))
    unknown = command_line("schema", "nothing")
    assert (unknown.status, "feed_page" in unknown.err) == (2, True)


async def test_real_messages_fit_their_schemas(bare, client, book):
    cork, mayo = await bare("cork"), await bare("mayo")
    updates = await cork.nats.subscribe("test.public.depth")
    for sender, command in (
        (cork, book.sell_as_json(mw=2.5, condition="GTD", expires_at="2027-01-11T20:00:00Z")),
        (mayo, book.sell_as_json(side="buy", unit="mayo-wind")),
        (mayo, book.sell_as_json(unit="nowhere")),
    ):
        check("command", command)
        answer = await sender.ask("commands", command)
        check("answer", answer)
        for event in answer["events"]:
            check("event", event)
    check("refused", await cork.ask("view", b"{"))
    check(
        "depth_update",
        json.loads((await read_until(updates.messages, lambda m: b"mw" in m.data))[-1].data),
    )

    await (await client("cork")).view("trades")
    for call, request in (
        ("status", {}),
        ("catch_up", {"start": {"seq": 1}}),
        ("catch_up", {"start": {"seq": answer["seq"] - 2}, "organisation": "cork"}),
        ("depth", {"day": "2027-01-12", "period": book.period, "service": "POR", "side": "sell"}),
        ("view", {"view": "trades"}),
    ):
        check(f"{call}_request", request)
        reply = await cork.ask(call, request)
        check(f"{call}_reply", reply | ({"items": reply["items"][:25]} if "items" in reply else {}))


@pytest.mark.parametrize("change", [{"colour": "red"}, {"side": "both"}, {"unit": ""}, {"id": ""}])
def test_the_command_schema_rejects_what_the_engine_would(change):
    assert not Draft202012Validator(schema_of("command")).is_valid(Book().sell_as_json(**change))


def test_the_command_schema_asks_for_an_id():
    command = {"type": "dassa.cancel_all"}
    validator = Draft202012Validator(schema_of("command"))
    assert (validator.is_valid(command), validator.is_valid(command | {"id": "a"})) == (False, True)
