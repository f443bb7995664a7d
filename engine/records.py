"""The log's format. A record is one commit: some entries, chained by hash to the record before."""

from functools import cache
from hashlib import sha256

from msgspec import MsgspecError, Struct, msgpack

from gatebook.domain.compiled import COMPILED
from gatebook.domain.errors import GatebookError
from gatebook.domain.refusals import Refusal
from gatebook.domain.venue import AnyCommand, AnyEvent

if COMPILED:
    from gatebook.engine.codecs.record import RecordCodec

FORMAT = "gatebook.record.1"
HASH_BYTES = 32
GENESIS = bytes(HASH_BYTES)

_ENTRIES_START = 2 * HASH_BYTES
# msgspec lets Python's own error through for a text that is not UTF-8.
_UNREADABLE = (MsgspecError, UnicodeDecodeError)


class DamagedLogError(GatebookError):
    """The log is not as it was written, from the record that starts at `seq`."""

    def __init__(self, seq: int, problem: str) -> None:
        super().__init__(seq, problem)
        self.seq = seq
        self.problem = problem

    def __str__(self) -> str:
        return f"The log's record at entry {self.seq} {self.problem}."


class Entry(Struct, frozen=True, array_like=True, gc=False):
    """One command, and either its events or its refusal."""

    seq: int
    at: int
    user: str
    command_id: str
    command: AnyCommand
    events: list[AnyEvent]
    refusal: Refusal | None


class Head(Struct, frozen=True):
    """The last entry of a stretch of log, and the hash of its record."""

    seq: int = 0
    hash: bytes = GENESIS


class Stored(Struct, frozen=True):
    """A record as it is stored. Its data is its hash, the previous hash, then its entries."""

    first_seq: int
    format: str
    data: bytes

    @property
    def hash(self) -> bytes:
        return self.data[:HASH_BYTES]


class Record(Struct, frozen=True):
    entries: list[Entry]
    previous: bytes
    hash: bytes

    @property
    def head(self) -> Head:
        return Head(self.entries[-1].seq, self.hash)


def seal(entries: list[Entry], previous: bytes) -> Stored:
    encoded = _encode(entries)
    data = b"".join((_digest(previous, encoded), previous, encoded))
    return Stored(entries[0].seq, FORMAT, data)


def unseal(stored: Stored, *, outline: bool = False) -> Record:
    """Opens a record, and checks all that can be checked without its neighbours.

    An `outline` is for a reader that needs only the type of a user's command. Such a command may
    be a blank, on which no field can be read. Those that the system sent are always whole.
    """
    seq, data = stored.first_seq, stored.data
    if stored.format != FORMAT:
        raise DamagedLogError(seq, f"has the format {stored.format!r}, which this version lacks")
    if not _matches_hash(data):
        raise DamagedLogError(seq, "does not match its hash")
    try:
        entries = _decode(data, outline)
    except _UNREADABLE as error:
        raise DamagedLogError(seq, f"cannot be read by this version ({error})") from None
    if not entries or entries[0].seq != seq or entries[-1].seq != seq + len(entries) - 1:
        raise DamagedLogError(seq, "holds entries with other numbers")
    return Record(entries, data[HASH_BYTES:_ENTRIES_START], stored.hash)


def sealed_seq(data: bytes) -> int | None:
    """The first entry of a record by its own account, if it is whole, wherever it is stored."""
    try:
        return _decode(data, outline=False)[0].seq if _matches_hash(data) else None
    except (*_UNREADABLE, IndexError):
        return None


def check_follows(record: Record, head: Head) -> None:
    first_seq = record.entries[0].seq
    if first_seq != head.seq + 1:
        raise DamagedLogError(head.seq + 1, f"is missing: the next starts at {first_seq}")
    if record.previous != head.hash:
        raise DamagedLogError(first_seq, "does not follow from the hash of the one before")


def _matches_hash(data: bytes) -> bool:
    return _digest(memoryview(data)[HASH_BYTES:]) == data[:HASH_BYTES]


def _digest(*parts: bytes | memoryview) -> bytes:
    digest = sha256(FORMAT.encode())
    for part in parts:
        digest.update(part)
    return digest.digest()


def _encode(entries: list[Entry]) -> bytes:
    encoded = _compiled_codec().encode(entries) if COMPILED else None
    return msgpack.encode(entries) if encoded is None else encoded


def _decode(data: bytes, outline: bool) -> list[Entry]:
    entries = _compiled_codec().decode(data, _ENTRIES_START, outline) if COMPILED else None
    return _decoder().decode(memoryview(data)[_ENTRIES_START:]) if entries is None else entries


# Both are made when first needed, as many a command line reads no log.
@cache
def _compiled_codec() -> "RecordCodec":
    return RecordCodec(Entry)


@cache
def _decoder() -> msgpack.Decoder[list[Entry]]:
    return msgpack.Decoder(list[Entry])
