"""The log's format. A record is one commit: some entries, chained by hash to the record before."""

from hashlib import sha256

from msgspec import MsgspecError, Struct, msgpack

from gatebook.domain.errors import GatebookError
from gatebook.domain.refusals import Refusal
from gatebook.domain.venue import AnyCommand, AnyEvent

FORMAT = "gatebook.record.1"
HASH_BYTES = 32
GENESIS = bytes(HASH_BYTES)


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


_encode = msgpack.Encoder().encode
_decode = msgpack.Decoder(list[Entry]).decode


def seal(entries: list[Entry], previous: bytes) -> Stored:
    body = previous + _encode(entries)
    return Stored(entries[0].seq, FORMAT, _digest(body) + body)


def unseal(stored: Stored) -> Record:
    """Opens a record, and checks all that can be checked without its neighbours."""
    seq = stored.first_seq
    if stored.format != FORMAT:
        raise DamagedLogError(seq, f"has the format {stored.format!r}, which this version lacks")
    body = memoryview(stored.data)[HASH_BYTES:]
    if _digest(body) != stored.hash:
        raise DamagedLogError(seq, "does not match its hash")
    try:
        entries = _decode(body[HASH_BYTES:])
    except MsgspecError as error:
        raise DamagedLogError(seq, f"cannot be read by this version ({error})") from None
    if not entries or entries[0].seq != seq or entries[-1].seq != seq + len(entries) - 1:
        raise DamagedLogError(seq, "holds entries with other numbers")
    return Record(entries, bytes(body[:HASH_BYTES]), stored.hash)


def sealed_seq(data: bytes) -> int | None:
    """The first entry of a record by its own account, if it is whole, wherever it is stored."""
    body = memoryview(data)[HASH_BYTES:]
    try:
        return _decode(body[HASH_BYTES:])[0].seq if _digest(body) == data[:HASH_BYTES] else None
    except (MsgspecError, IndexError):
        return None


def check_follows(record: Record, head: Head) -> None:
    first_seq = record.entries[0].seq
    if first_seq != head.seq + 1:
        raise DamagedLogError(head.seq + 1, f"is missing: the next starts at {first_seq}")
    if record.previous != head.hash:
        raise DamagedLogError(first_seq, "does not follow from the hash of the one before")


def _digest(body: bytes | memoryview) -> bytes:
    digest = sha256(FORMAT.encode())
    digest.update(body)
    return digest.digest()
