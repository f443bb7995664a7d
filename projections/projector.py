"""Brings the tables up to date with the log."""

from collections.abc import Callable
from time import monotonic

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from gatebook.domain.errors import GatebookError
from gatebook.domain.messages import tag_of
from gatebook.domain.quantities import NEVER
from gatebook.engine.log import Log
from gatebook.engine.records import DamagedLogError, Entry, Head
from gatebook.projections import checkpoint
from gatebook.projections.catalogue import HANDLERS, HISTORIES
from gatebook.projections.database import BusyError, Database
from gatebook.projections.shared.entries import ORDINAL, TAGS, LogEntry
from gatebook.projections.store import Store

BATCH_SIZE = 65_536
"""Entries and events in one transaction. A record is never split, so a batch may run over."""

_ROWS_AN_EVENT = 4
"""An event that makes hundreds of rows counts as many, so that a batch stays small in memory."""

PATIENCE_SECONDS = 60
"""How long to wait for another writer that is getting nowhere."""


class ProjectionError(GatebookError):
    """An event could not be projected. The tables stay before it, and nothing is skipped."""


class Projector:
    """For one thread at a time. Any number of projectors may work on the same tables."""

    def __init__(self, url: str, log: Log, *, scratch: bool = False) -> None:
        """`scratch` tables are only to be compared, so have no journal and no index for queries."""
        self._for_queries = not scratch
        self._log = log
        self._database = Database(url, writable=True, scratch=scratch)
        self._kept: tuple[Head, Store] | None = None

    def close(self) -> None:
        self._database.close()

    def catch_up(self, progress: Callable[[int], None] | None = None) -> int:
        """Projects at least what the log holds now, and returns the entry that was reached."""
        last = self._log.stored_at(NEVER)
        wanted_seq = last.first_seq if last else 0
        seen: Head | None = None
        gives_up_at = monotonic() + PATIENCE_SECONDS
        while True:
            try:
                with self._database.reading() as connection:
                    head = self._usable_head(connection)
                if head is not None and head != seen:
                    seen, gives_up_at = head, monotonic() + PATIENCE_SECONDS
                    if progress:
                        progress(head.seq)
                    if head.seq >= wanted_seq:
                        return head.seq
                self._project_a_batch(wanted_seq)
            except BusyError:
                if monotonic() > gives_up_at:
                    raise

    def _usable_head(self, connection: Connection) -> Head | None:
        """Where the tables stand, if they are in this layout and follow from this log."""
        head = checkpoint.reached(connection)
        if head is None or not head.seq:
            return head
        stored = self._log.stored_at(head.seq)
        return head if stored and stored.hash == head.hash else None

    def _project_a_batch(self, wanted_seq: int) -> None:
        kept, self._kept = self._kept, None
        with self._database.writing() as connection:
            head = self._usable_head(connection)
            if head is None:
                head = checkpoint.start_afresh(connection, for_queries=self._for_queries)
            store = kept[1] if kept and kept[0] == head else Store(HISTORIES, head.seq, connection)
            store.connection, size = connection, 0
            for record in self._log.records(head, outline=True):
                size += _project(store, record.entries)
                head = record.head
                if size >= BATCH_SIZE:
                    break
            if size < BATCH_SIZE and head.seq < wanted_seq:
                raise DamagedLogError(head.seq + 1, "cannot be found")
            store.save()
            checkpoint.advance(connection, head)
        self._kept = head, store


def _project(store: Store, entries: list[Entry]) -> int:
    """Returns how much they add to a batch."""
    size = 0
    for entry in entries:
        store.begin(entry.seq, entry.at, entry)
        store.reserve()
        events = entry.events
        for event in events:
            try:
                for handler in HANDLERS[type(event)]:
                    handler(store, event)
            except DBAPIError:
                raise
            except Exception as error:
                what = f"the {tag_of(type(event))} event of entry {entry.seq}"
                raise ProjectionError(f"The views cannot take {what}: {error!r}") from error
        if store.unclaimed is not None:
            code = "" if entry.refusal is None else entry.refusal.code
            row = LogEntry(entry.at, entry.user, TAGS[type(entry.command)], entry.command_id, code)
            store.add_reserved(row, ORDINAL)
        size += 1 + max(len(events), store.rows_made // _ROWS_AN_EVENT)
    return size
