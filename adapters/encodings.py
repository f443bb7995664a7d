"""JSON and MessagePack bodies."""

from collections.abc import Callable, Mapping
from functools import cache
from types import ModuleType
from typing import Any, TypeVar

import msgspec

from gatebook.adapters.commands import MALFORMED
from gatebook.adapters.wire import form_of
from gatebook.domain.compiled import COMPILED

if COMPILED:
    from gatebook.adapters.codecs.writer import write_value

T = TypeVar("T")

# MessagePack can also hold a map as a key, and a time beyond the calendar.
UNREADABLE = (msgspec.DecodeError, RecursionError, ArithmeticError, TypeError, ValueError)


class Encoding:
    def __init__(self, library: ModuleType, headers: dict[str, str] | None) -> None:
        self.headers = headers
        self.library = library
        self.encode_wire: Callable[[object], bytes] = library.Encoder().encode

    def encode(self, value: object) -> bytes:
        """Takes a value in its domain form."""
        if COMPILED and self.library is msgspec.json and (text := write_value(value)):
            return text
        return self.encode_wire(form_of(type(value)).to_wire(value))

    def decode(self, body: bytes | msgspec.Raw, kind: type[T], *, strict: bool = False) -> T:
        form = form_of(kind, strict)
        value: T = form.to_domain(self.decode_wire(body, form.type))
        return value

    def decode_wire(self, body: bytes | msgspec.Raw, wire_type: Any) -> Any:
        try:
            return _decoder(self.library, wire_type)(body)
        except UNREADABLE as error:
            raise MALFORMED(problem=str(error)[:300]) from None


@cache
def _decoder(library: ModuleType, wire_type: Any) -> Callable[[Any], Any]:
    decode: Callable[[Any], Any] = library.Decoder(wire_type).decode
    return decode


JSON = Encoding(msgspec.json, None)
MESSAGE_PACK = Encoding(msgspec.msgpack, {"Content-Type": "application/msgpack"})


def encoding_of(headers: Mapping[str, str] | None) -> Encoding:
    if not headers:
        return JSON
    for name, value in headers.items():
        if name.lower() == "content-type" and "msgpack" in value:
            return MESSAGE_PACK
    return JSON
