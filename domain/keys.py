"""The text form of a NATS key: base32 of a type byte, 32 key bytes and a CRC-16."""

from base64 import b32decode, b32encode
from binascii import crc_hqx

from gatebook.domain.names import BAD_TEXT, PUBLIC_KEY

_USER_TYPE = 20 << 3


def check_public_key(text: str) -> None:
    """A NATS server rejects a whole configuration for one bad key, so none may be issued."""
    raw = b32decode(PUBLIC_KEY.parse(text))
    if raw[0] != _USER_TYPE or with_checksum(raw[:-2]) != text:
        raise BAD_TEXT(value=repr(text), shape=f"{PUBLIC_KEY.description}, with a right checksum")


def with_checksum(raw: bytes) -> str:
    return b32encode(raw + crc_hqx(raw, 0).to_bytes(2, "little")).decode().rstrip("=")
