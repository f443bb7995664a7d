"""The append-only log: one stream of records, each stored under the number of its first entry.

Two writers that have read the same head store their next record under the same number, so only
one of them can succeed.
"""

from collections.abc import Iterator
from pathlib import Path
from types import TracebackType
from typing import Self

from eventsourcing.persistence import DataError, IntegrityError, PersistenceError, StoredEvent
from eventsourcing.sqlite import SQLiteApplicationRecorder

from gatebook.domain.errors import GatebookError
from gatebook.engine.packing import pack, unpack
from gatebook.engine.records import (
    DamagedLogError,
    Entry,
    Head,
    Record,
    Stored,
    check_follows,
    sealed_seq,
    unseal,
)
from gatebook.engine.stores import name_of, recorder_for

STREAM = "log"
_PAGE_BYTES = 4_000_000
_MOST_RECORDS_A_PAGE = 256
_FIRST_STRAY = """
    SELECT CAST(originator_version AS INTEGER) AS seq, CAST(state AS BLOB) AS data
    FROM stored_events AS filed NOT INDEXED
    WHERE originator_id IS NOT :stream
        OR typeof(originator_version) != 'integer' OR originator_version < 1
        OR rowid IS NOT (
            SELECT rowid FROM stored_events
            WHERE originator_id = :stream AND originator_version = filed.originator_version
        )
    ORDER BY rowid LIMIT 1
"""


class LogUnavailableError(GatebookError):
    """The log cannot be read or written."""


class FencedError(LogUnavailableError):
    """Another engine has written to the log."""


class Log:
    def __init__(
        self, where: Path | str, *, writable: bool = False, untouched: bool = False
    ) -> None:
        """Takes a SQLite file or a PostgreSQL URL.

        An `untouched` log changes no file, and is for one reading: see `reading_uri`.
        """
        self.where = where
        self.name = name_of(where)
        try:
            self._recorder = recorder_for(where, writable=writable, untouched=untouched)
        except PersistenceError as error:
            raise LogUnavailableError(f"Cannot open {self.name}: {error}") from error

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.close()

    def close(self) -> None:
        self._recorder.datastore.close()

    def append(self, stored: Stored) -> None:
        """Returns once the record is on disk."""
        row = StoredEvent(STREAM, stored.first_seq, *pack(stored))
        try:
            self._recorder.insert_events([row])
        except IntegrityError as error:
            # A store that retries can report our own insert, once it has succeeded, as a conflict.
            if self.stored_at(stored.first_seq) != stored:
                raise FencedError(f"Another engine wrote entry {stored.first_seq}.") from error
        except PersistenceError as error:
            raise LogUnavailableError(f"Cannot write to {self.name}: {error}") from error

    def check_is_last(self, head: Head) -> None:
        """An engine with nothing to write would not otherwise learn that it has been replaced."""
        if self._select(gt=head.seq, limit=1):
            raise FencedError(f"Another engine wrote entry {head.seq + 1}.")

    def head(self) -> Head:
        last = self._select(desc=True, limit=1)
        return unseal(last[0]).head if last else Head()

    def stored_at(self, seq: int) -> Stored | None:
        """The last record that starts at or before this entry."""
        return next(iter(self._select(lte=seq, desc=True, limit=1)), None)

    def record_at(self, seq: int) -> Record | None:
        """The record that holds this entry."""
        stored = self.stored_at(seq)
        record = unseal(stored) if stored else None
        return record if record and record.head.seq >= seq else None

    def holds(self, head: Head) -> bool:
        """Whether this log passes through that head, and so has the same history up to it."""
        record = self.record_at(head.seq)
        return (record.head if record else Head()) == head

    def stored(self, after_seq: int = 0) -> Iterator[Stored]:
        """The records that start after this entry, unchecked. Memory stays bounded."""
        limit = 1
        while page := self._select(gt=after_seq, limit=limit):
            yield from page
            if page[-1].first_seq <= after_seq:
                raise LogUnavailableError(f"{self.name} is damaged: its index is out of order")
            after_seq = page[-1].first_seq
            largest = max(len(stored.data) for stored in page) or 1
            limit = max(1, min(_PAGE_BYTES // largest, 2 * limit, _MOST_RECORDS_A_PAGE))

    def records(self, after: Head | None = None, *, outline: bool = False) -> Iterator[Record]:
        """The records after this head, or all of them, each checked against the one before.

        For an `outline`, see `unseal`.
        """
        head = after or Head()
        for stored in self.stored(head.seq):
            record = unseal(stored, outline=outline)
            check_follows(record, head)
            head = record.head
            yield record

    def entries(self, first_seq: int = 1) -> Iterator[Entry]:
        first = self.record_at(first_seq)
        if first is not None:
            yield from first.entries[first_seq - first.entries[0].seq :]
            for record in self.records(first.head):
                yield from record.entries

    def check_storage(self) -> None:
        """Finds damage that reading the stream would miss: a stray row, or a broken index."""
        if not isinstance(self._recorder, SQLiteApplicationRecorder):
            return
        try:
            with self._recorder.datastore.transaction(commit=False) as cursor:
                cursor.execute(_FIRST_STRAY, {"stream": STREAM})
                if stray := cursor.fetchone():
                    seq = sealed_seq(stray["data"] or b"") or stray["seq"] or 1
                    raise DamagedLogError(seq, "is stored under another stream or number")
                cursor.execute("PRAGMA integrity_check(1)")
                verdict = cursor.fetchone()[0]
        except (PersistenceError, UnicodeError) as error:
            raise LogUnavailableError(f"Cannot read {self.name}: {error}") from error
        if verdict != "ok":
            raise LogUnavailableError(f"{self.name} is damaged: {verdict}")

    def _select(
        self, *, gt: int | None = None, lte: int | None = None, desc: bool = False, limit: int
    ) -> list[Stored]:
        try:
            rows = self._recorder.select_events(STREAM, gt=gt, lte=lte, desc=desc, limit=limit)
            # SQLite lets any column hold a value of any type.
            page = [(row.originator_version, row.topic, row.state) for row in rows]
            if all(tuple(map(type, values)) == (int, str, bytes) for values in page):
                return [unpack(*values) for values in page]
            raise DataError("a record's number, format or data is of the wrong type")
        except (PersistenceError, UnicodeError, IndexError) as error:
            if limit > 1:
                # The records before the unreadable one are still given.
                return self._select(gt=gt, lte=lte, desc=desc, limit=1)
            raise LogUnavailableError(f"Cannot read {self.name}: {error}") from error
