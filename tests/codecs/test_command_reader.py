"""The compiled reader of commands, with msgspec as its oracle."""

import json
from datetime import date, timedelta

import pytest
from msgspec import structs

from gatebook.adapters.commands import PUBLIC_COMMANDS, to_wire
from gatebook.adapters.encodings import JSON
from gatebook.adapters.nats.batches import read_batch
from gatebook.adapters.protocol import MOST_COMMANDS
from gatebook.domain.compiled import COMPILED
from gatebook.domain.quantities import shown_name
from tests.codecs.oracle import both_outcomes, on_msgspec
from tests.codecs.samples import ODD_TEXTS, Sampler

if not COMPILED:
    pytest.skip("The core is interpreted.", allow_module_level=True)

from gatebook.adapters.codecs.reader import CommandReader

read_plain = CommandReader(PUBLIC_COMMANDS.values(), MOST_COMMANDS).read

ORDER = {
    "type": '"dassa.place_order"',
    "id": '"c-1"',
    "order": '"o-1"',
    "unit": '"cork-battery"',
    "day": '"2027-01-12"',
    "period": "39",
    "service": '"POR"',
    "side": '"buy"',
    "price": '"10.05"',
    "mw": '"5"',
}


def order(**changes):
    """Takes each field's JSON as text, so that it can be written in any way."""
    pairs = (f'"{key}":{text}' for key, text in (ORDER | changes).items() if text is not None)
    return f"{{{','.join(pairs)}}}".encode()


def assert_read_quickly(body):
    with on_msgspec():
        assert repr(read_plain(body)) == repr(read_batch(body, JSON))


def assert_left_to_msgspec(body):
    compiled, interpreted = both_outcomes(read_batch, body, JSON)
    assert read_plain(body) is None
    assert compiled == interpreted


def test_every_command_is_read_as_msgspec_reads_it():
    sampler = Sampler(1, plain=True)
    for kind in PUBLIC_COMMANDS.values():
        for _ in range(3):
            command = sampler.value(kind)
            body = JSON.encode_wire(to_wire(command, "c-1"))
            assert read_plain(body) == ([("c-1", command)], False)
            assert_read_quickly(body)


def test_fields_may_come_in_any_order_with_white_space_and_without_their_defaults():
    sampler = Sampler(2, plain=True)
    for kind in PUBLIC_COMMANDS.values():
        fields = json.loads(JSON.encode_wire(to_wire(sampler.value(kind), "c-1")))
        optional = {shown_name(each.name) for each in structs.fields(kind) if not each.required}
        shuffled = dict(sampler.random.sample(list(fields.items()), len(fields)))
        least = {key: value for key, value in shuffled.items() if key not in optional}
        assert_read_quickly(json.dumps([shuffled, least], indent="\t").encode() + b"\r\n")


def test_the_defaults_of_a_commands_parts_are_those_of_their_wire_forms():
    sampler = Sampler(3, plain=True)
    for kind in PUBLIC_COMMANDS.values():
        for _ in range(5):
            body = JSON.encode_wire(to_wire(sampler.value(kind), "c-1"))
            fields = json.loads(body, object_pairs_hook=lambda pairs: without_one(pairs, sampler))
            compiled, interpreted = both_outcomes(read_batch, json.dumps(fields).encode(), JSON)
            assert compiled == interpreted


def without_one(pairs, sampler):
    """Defaults come last, and a command keeps all of its own fields."""
    return dict(pairs if "id" in dict(pairs) else pairs[: len(pairs) - sampler.random.randrange(3)])


PLAIN = {
    "price": ["0", "-0", "10", "10.5", "-0.01", '"0.10"', '"-0"', '"999999999999.99"'],
    "mw": ["0.001", '"999999999.999"', "-999999999.999"],
    "period": ["0", "-0", "-1", str(2**53 - 1), str(1 - 2**53)],
    "day": ['"1972-01-01"', '"2198-12-31"', '"2028-02-29"'],
    "order": ['"a b"', '"Dún Laoghaire"', f'"{"é" * 64}"', f'"{"x" * 64}"', '"~"'],
    "quality": ['""', '"a"'],
    "expires_at": [
        "null",
        '"1971-01-01T00:00:00+23:59"',
        '"2199-12-31T23:59:59.999999-23:59"',
        '"2027-01-12T09:00:00.5Z"',
        '"2100-03-01T00:00:00-00:00"',
    ],
}
ODD = {
    "price": [
        *("1e2", "010", "1.", ".5", "+1", "-", "10.005", "10.050", "1000000000000", "9" * 30),
        *('"1e2"', '" 1"', '"1 "', '"010"', '"1_0"', '"NaN"', '""', '"1.234"', "null", "true"),
    ],
    "period": [str(2**53), str(-(2**53)), str(2**64), "1.0", "01", "- 1", '"1"', "null", None],
    "day": ['"1971-12-31"', '"2199-01-01"', '"2027-02-29"', '"2027-1-12"', '"0000-01-01"', "1"],
    "order": ['""', '" a"', '"a "', '"\x7f"', '"\x85"', '"\t"', '"\\u0061"', f'"{"x" * 65}"'],
    "side": ['"BUY"', '"bu"', '""', "0"],
    "id": [None, '""', '" "', "1", "null", '"a","id":"b"'],
    "type": [None, '"nothing"', '"dassa.clear_auction"', "1", '"dassa.place_order","type":"x"'],
    "unit": ['"a","unit":"b"', '"a",', '"a"}'],
    "colour": ['"red"'],
    "expires_at": [
        *('"2027-01-12T09:00:00"', '"2027-01-12 09:00:00Z"', '"2027-01-12T09:00:00z"'),
        *('"2027-01-12T24:00:00Z"', '"2027-01-12T09:60:00Z"', '"2027-01-12T09:00:60Z"'),
        *('"2027-01-12T09:00:00.Z"', '"2027-01-12T09:00:00.1234567Z"', '"2027-01-12"'),
        *('"1970-12-31T23:59:59Z"', '"2200-01-01T00:00:00Z"', '"2027-01-12T09:00:00+24:00"'),
        *('"2027-01-12T09:00:00+0100"', '"2027-01-12T09:00:00ZZ"', "nul", "0"),
    ],
}


@pytest.mark.parametrize("field", PLAIN)
def test_a_value_at_the_edge_of_what_is_allowed_is_read_quickly(field):
    for text in PLAIN[field]:
        assert_read_quickly(order(**{field: text}))


@pytest.mark.parametrize("field", ODD)
def test_a_value_that_is_odd_or_wrong_gets_the_verdict_of_msgspec(field):
    for text in ODD[field]:
        assert_left_to_msgspec(order(**{field: text}))


def test_each_shape_of_text_is_checked():
    for text in ODD_TEXTS:
        fields = {"type": "register_organisation", "id": "c-1", "organisation": "a", "name": "a"}
        for key in ("id", "organisation", "name"):
            body = json.dumps(fields | {key: text}, ensure_ascii=False).encode()
            compiled, interpreted = both_outcomes(read_batch, body, JSON)
            assert compiled == interpreted
        assert_read_quickly(json.dumps(fields).encode())


def test_a_time_is_read_rightly_in_every_month_of_every_year():
    for days in range(0, 229 * 365, 29):
        assert_read_quickly(order(expires_at=f'"{date(1971, 1, 1) + timedelta(days)}T01:02:03Z"'))


def test_a_message_that_is_cut_short_or_runs_on_gets_the_verdict_of_msgspec():
    body = b"[%b,%b]" % (order(), order(expires_at='"2027-01-12T09:00:00Z"'))
    bad_text = order().replace(b"POR", b"\xff")
    for odd in (body + b"]", body + b"\0", b"[%b]" % body, b"[%b,]" % order(), bad_text):
        assert_left_to_msgspec(odd)
    for size in range(len(body)):
        assert_left_to_msgspec(body[:size])


def test_an_array_is_read_up_to_its_limit():
    assert_read_quickly(b" [ ] ")
    assert_read_quickly(b"[%b]" % b",".join([order()] * MOST_COMMANDS))
    assert_left_to_msgspec(b"[%b]" % b",".join([order()] * (MOST_COMMANDS + 1)))


def test_one_bad_command_does_not_spoil_the_others():
    body = b"[%b,%b,%b]" % (order(), order(period="1.5"), order(id='"c-3"'))

    (first, second, third), _ = read_batch(body, JSON)

    assert (first[0], second.refusal.code, third[0]) == ("c-1", "malformed", "c-3")
    assert_left_to_msgspec(body)
