"""How the state is encoded, for snapshots and copies.

msgspec encodes the structs in it by itself. A compiled class is no struct, so it names its fields.
"""

from typing import Any, ClassVar

from msgspec import msgpack


class Saveable:
    """A part of the state that is a compiled class. Two are equal if they save the same."""

    __slots__ = ()

    FIELDS: ClassVar[dict[str, Any]] = {}
    """The type of each attribute that is saved, in the order in which the class takes them."""

    def saved(self) -> tuple[Any, ...]:
        return tuple([getattr(self, name) for name in self.FIELDS])

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and other.saved() == self.saved()

    def __repr__(self) -> str:
        return f"{type(self).__name__}{self.saved()!r}"


def encode_state(state: object) -> bytes:
    return _encoder.encode(state)


def decode_state(encoded: bytes, kind: Any) -> Any:
    return msgpack.decode(encoded, type=kind, dec_hook=_restore)


def _save(part: Saveable) -> bytes:
    """Each part is encoded on its own, so that it can be decoded straight into its types."""
    return _encoder.encode(part.saved())


def _restore(kind: Any, encoded: bytes) -> Any:
    decoder = _decoders.get(kind)
    if decoder is None:
        fields = tuple.__class_getitem__(tuple(kind.FIELDS.values()))
        decoder = _decoders[kind] = msgpack.Decoder(fields, dec_hook=_restore)
    return kind(*decoder.decode(encoded))


_encoder = msgpack.Encoder(enc_hook=_save)
_decoders: dict[type, msgpack.Decoder[Any]] = {}
