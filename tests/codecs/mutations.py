"""Ways to spoil a message or a value: byte by byte, or part by part so that it still parses."""

import re
from datetime import UTC, date, datetime, time

from msgspec import Struct, msgpack, structs

from gatebook.domain.book import Side
from tests.codecs.samples import INTEGERS, ODD_TEXTS, PLAIN_TEXTS

JSON_PIECES = [
    *(bytes([byte]) for byte in b'{}[],:"\\-+.0019eEZT \n\t\x00\x0b\x7f\xc3\xff'),
    *(b"null", b"true", b"false", b'"type":', b'"id":', b'"id":"a",', b"\\u0041", b"\\ud800"),
    *(b"9" * 19, b"0" * 7, b"[" * 40, b"+23:59", b".999999", b"\xed\xa0\x80", "é".encode()),
]
MESSAGE_PACK_PIECES = [
    *(bytes([marker]) for marker in (0, 0x7F, 0x80, 0x8F, 0x90, 0x9F, 0xA0, 0xBF, 0xFF)),
    *(bytes([marker]) for marker in range(0xC0, 0xE1)),
    *(marker + b"\xff" * 4 for marker in (b"\xdb", b"\xdd", b"\xdf")),
    *(b"\xcf" + b"\xff" * 8, b"\xd3\x80" + bytes(7), b"\x91" * 40, b"\xdc\x00\x01", b"\xd9\x00"),
]
ODD_VALUES = [
    *(None, True, False, 1.5, b"a", [], [[]], (1,), {}, {"a": "b"}, {"a": 1}, {1: "a"}, Side.BUY),
    *(date.max, time(1, 2, 3, 4), time(1, tzinfo=UTC), datetime(2027, 1, 1, tzinfo=UTC)),
    *("2027-02-29", "0000-01-01", "24:00:00", "09:00", "sell", "x" * 5000, 2**63, 2**64 - 1),
    *INTEGERS[::3],
    *PLAIN_TEXTS[::2],
    *ODD_TEXTS[::2],
]
_JSON_SCALAR = re.compile(rb'"[^"]*"|[-\w.]+')


def spoil_bytes(random, data, pieces):
    spoilt = bytearray(data)
    for _ in range(random.choice((1, 1, 1, 2, 4))):
        at, size = random.randrange(len(spoilt) + 1), random.choice((1, 1, 2, 8, 40))
        match random.randrange(7):
            case 0:
                del spoilt[at:]
            case 1:
                del spoilt[at : at + size]
            case 2:
                spoilt[at:at] = random.choice(pieces)
            case 3:
                piece = random.choice(pieces)
                spoilt[at : at + len(piece)] = piece
            case 4:
                start = random.randrange(len(data))
                spoilt[at:at] = data[start : start + size]
            case 5:
                spoilt[at : at + 1] = [byte ^ 1 << random.randrange(8) for byte in spoilt[at:][:1]]
            case 6:
                spoilt[at : at + 1] = random.choice(b"0123456789").to_bytes()
    return bytes(spoilt)


def spoil_json_scalar(random, text):
    """Puts another of its scalars, or a number of any length, in the place of one."""
    scalars = list(_JSON_SCALAR.finditer(text))
    old = random.choice(scalars)
    whole, fraction = (random.randrange(10 ** random.randrange(most)) for most in (21, 9))
    number = random.choice((b"%d" % whole, b"-%d" % whole, b"%d.%d" % (whole, fraction)))
    new = random.choice((random.choice(scalars)[0], number, b'"%b"' % number, b"null", b"[]"))
    return text[: old.start()] + new + text[old.end() :]


def spoil_message_pack_part(random, data):
    return msgpack.encode(spoil_value(random, msgpack.decode(data)))


def spoil_value(random, value):
    """A copy in which one part, at any depth, is missing, doubled or of another kind."""
    if isinstance(value, Struct) and value.__struct_fields__ and random.random() < 0.97:
        name = random.choice(value.__struct_fields__)
        return structs.replace(value, **{name: spoil_value(random, getattr(value, name))})
    if isinstance(value, list | tuple) and value and random.random() < 0.97:
        at = random.randrange(len(value))
        if random.random() < 0.1:
            return random.choice((value[:at], value + value[at:]))
        return type(value)((*value[:at], spoil_value(random, value[at]), *value[at + 1 :]))
    return random.choice(ODD_VALUES)
