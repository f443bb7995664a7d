"""The log as JSON Lines: a header, then each record's entries and its seal, then an end."""

from collections.abc import Iterable, Iterator
from hashlib import sha256
from typing import IO, Any

from msgspec import MsgspecError, json, msgpack, structs

from gatebook.adapters.archive.spelling import named
from gatebook.adapters.problems import UnusableError
from gatebook.domain.errors import GatebookError
from gatebook.domain.quantities import Instant
from gatebook.engine.records import (
    FORMAT,
    HASH_BYTES,
    DamagedLogError,
    Entry,
    Head,
    Stored,
    check_follows,
    unseal,
)

HEADER = {"format": "gatebook.export.1", "records": FORMAT}
MOST_BYTES_A_LINE = 256 * 2**20

_ENTRY = named({field.name: field.type for field in structs.fields(Entry)} | {"at": Instant})
_MISSPELT = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError)


def export_lines(records: Iterable[Stored]) -> Iterator[bytes]:
    """Checks the chain on the way, and that each record will come back as it is."""
    yield _line(HEADER)
    head = Head()
    for stored in records:
        record = unseal(stored)
        check_follows(record, head)
        head = record.head
        yield from map(_line, _spelt(stored))
        yield _line({"record": record.hash.hex(), "previous": record.previous.hex()})
    yield _line(_end(head))


def _spelt(stored: Stored) -> list[dict[str, Any]]:
    body = stored.data[2 * HASH_BYTES :]
    try:
        entries = msgpack.decode(body)
        spelt = [_ENTRY.write(entry) for entry in entries]
        if msgpack.encode([_ENTRY.read(each) for each in spelt]) != body:
            raise ValueError("it would not come back byte for byte")
    except _MISSPELT as error:
        raise DamagedLogError(stored.first_seq, f"cannot be exported ({error})") from None
    return [each | {"check": _check(entry)} for each, entry in zip(spelt, entries, strict=True)]


def import_lines(stream: IO[bytes], name: str) -> Iterator[Stored]:
    """The records, each checked. An error names the first line that is not as it was written."""
    reader, number = _Reader(), 0
    try:
        for number, line in enumerate(iter(lambda: stream.readline(MOST_BYTES_A_LINE), b""), 1):
            if number == 1:
                _check_header(line)
            elif line.strip() and (stored := reader.read(json.decode(line))):
                yield stored
    except KeyError as error:
        raise UnusableError(f"{name}, line {number}: {error} is missing or unknown.") from None
    except (*_MISSPELT, MsgspecError, GatebookError) as error:
        raise UnusableError(f"{name}, line {number}: {str(error).rstrip('.')[:300]}.") from None
    if not reader.has_ended:
        raise UnusableError(f"{name}, line {number + 1}: the file is cut short.")


def _check_header(line: bytes) -> None:
    if not line.startswith(b"{") or json.decode(line) != HEADER:
        raise ValueError(f"an export starts with {_line(HEADER).decode().strip()}")


class _Reader:
    def __init__(self) -> None:
        self.has_ended = False
        self._head = Head()
        self._entries: list[Any] = []

    def read(self, fields: Any) -> Stored | None:
        if not isinstance(fields, dict):
            raise ValueError("a line must be an object")
        if self.has_ended:
            raise ValueError("it comes after the end")
        if fields.keys() == {"record", "previous"}:
            return self._seal(bytes.fromhex(fields["record"]), bytes.fromhex(fields["previous"]))
        if "head" not in fields:
            self._add(fields.pop("check"), _ENTRY.read(fields))
        elif self._entries or not self._head.seq or fields != _end(self._head):
            raise ValueError(f"this is not the end of the {self._head.seq} entries sealed above")
        else:
            self.has_ended = True
        return None

    def _add(self, check: str, entry: list[Any]) -> None:
        seq = self._head.seq + len(self._entries) + 1
        if check != _check(entry):
            raise ValueError("the entry was altered, as it does not match its check")
        if entry[0] != seq:
            raise ValueError(f"entry {seq} should be here, not {entry[0]}")
        self._entries.append(entry)

    def _seal(self, digest: bytes, previous: bytes) -> Stored:
        body = previous + msgpack.encode(self._entries)
        stored = Stored(self._head.seq + 1, FORMAT, digest + body)
        record = unseal(stored)
        check_follows(record, self._head)
        self._head, self._entries = record.head, []
        return stored


def _check(entry: object) -> str:
    """A record's hash is the proof. This only tells which of its many lines is at fault."""
    return sha256(msgpack.encode(entry)).hexdigest()[:8]


def _end(head: Head) -> dict[str, object]:
    return {"entries": head.seq, "head": head.hash.hex()}


def _line(fields: object) -> bytes:
    return json.encode(fields) + b"\n"
