"""JSON and MessagePack bodies."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from types import ModuleType
from typing import Any, TypeVar

import msgspec

from gatebook.adapters.commands import MALFORMED
from gatebook.adapters.wire import form_of

T = TypeVar("T")

# MessagePack can also hold a map as a key, and a time beyond the calendar.
UNREADABLE = (msgspec.DecodeError, RecursionError, ArithmeticError, TypeError, ValueError)


@dataclass(frozen=True)
class Encoding:
    content_type: str
    library: ModuleType

    def encode(self, value: object) -> bytes:
        """Takes a value in its domain form."""
        return self.encode_wire(form_of(type(value)).to_wire(value))

    def encode_wire(self, value: object) -> bytes:
        body: bytes = self.library.encode(value)
        return body

    def decode(self, body: bytes | msgspec.Raw, kind: type[T], *, strict: bool = False) -> T:
        form = form_of(kind, strict)
        value: T = form.to_domain(self.decode_wire(body, form.type))
        return value

    def decode_wire(self, body: bytes | msgspec.Raw, wire_type: Any) -> Any:
        try:
            return _decoder(self.library, wire_type)(body)
        except UNREADABLE as error:
            raise MALFORMED(problem=str(error)[:300]) from None

    @property
    def headers(self) -> dict[str, str] | None:
        return None if self is JSON else {"Content-Type": self.content_type}


@cache
def _decoder(library: ModuleType, wire_type: Any) -> Callable[[Any], Any]:
    decode: Callable[[Any], Any] = library.Decoder(wire_type).decode
    return decode


JSON = Encoding("application/json", msgspec.json)
MESSAGE_PACK = Encoding("application/msgpack", msgspec.msgpack)


def encoding_of(headers: Mapping[str, str] | None) -> Encoding:
    for name, value in (headers or {}).items():
        if name.lower() == "content-type" and "msgpack" in value:
            return MESSAGE_PACK
    return JSON
