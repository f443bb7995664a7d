"""How a record lies in its row. A large one is compressed, as a commit waits for every byte.

This is no part of a record's own format: its hash is that of the plain entries.
"""

import lz4.block

from gatebook.engine.records import FORMAT, HASH_BYTES, Stored

COMPRESSED = f"{FORMAT}+lz4"
LEAST_BYTES = 16_384
"""A smaller record takes no longer to save as it is."""

_HASHES = 2 * HASH_BYTES
_GREATEST_RATIO = 255


def pack(stored: Stored) -> tuple[str, bytes]:
    """The row's topic and state."""
    data = stored.data
    if stored.format != FORMAT or not LEAST_BYTES <= len(data) < 2**30:
        return stored.format, data
    return COMPRESSED, data[:_HASHES] + lz4.block.compress(memoryview(data)[_HASHES:])


def unpack(first_seq: int, topic: str, state: bytes) -> Stored:
    """What cannot be decompressed is left without its entries, and so fails to match its hash."""
    if topic != COMPRESSED:
        return Stored(first_seq, topic, state)
    block = memoryview(state)[_HASHES:]
    if int.from_bytes(block[:4], "little") > _GREATEST_RATIO * len(block):
        return Stored(first_seq, FORMAT, state[:_HASHES])
    try:
        entries: bytes = lz4.block.decompress(block)
    except (lz4.block.LZ4BlockError, ValueError):
        entries = b""
    return Stored(first_seq, FORMAT, state[:_HASHES] + entries)
