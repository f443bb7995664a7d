"""The event feeds: one for the public, and one for each organisation."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from typing import Any

from msgspec import json, structs

from gatebook.adapters.nats.showing import Showing, on_the_wire, showing
from gatebook.adapters.protocol import MOST_BYTES, Answer, EventOmitted, FeedPage, Item, Place
from gatebook.adapters.wire import form_of
from gatebook.domain.compiled import COMPILED
from gatebook.domain.messages import tag_of
from gatebook.engine.log import Log
from gatebook.engine.records import Entry, Record

if COMPILED:
    from gatebook.adapters.codecs.writer import EventWriter, Transcript

    EVENT_WRITER = EventWriter(Answer, Entry)

ITEM_BYTES_A_PAGE = MOST_BYTES - 1000
ENTRIES_SCANNED_A_PAGE = 20_000
EVENTS_A_STEP = 1000
RECORDS_KEPT = 4
"""An answer can wait for a later commit than its own, and still copy its events' text."""

_Item, _Page, _Place = (form_of(kind).type for kind in (Item, FeedPage, Place))
_encode = json.Encoder().encode


def _pages(start: Any, end: Any, items: list[Any]) -> Iterator[bytes]:
    """Takes wire forms, and gives as many pages as they need."""
    page = _encode(_Page(start, end, items))
    if len(page) < ITEM_BYTES_A_PAGE:
        yield page
        return
    fitting: list[Any] = []
    size = 0
    for item in items:
        item, item_size = _within_limit(item)
        if size + item_size >= ITEM_BYTES_A_PAGE:
            cut = _Place(item.seq, item.index)
            yield _encode(_Page(start, cut, fitting))
            start, fitting, size = cut, [], 0
        fitting.append(item)
        size += item_size + 1
    yield _encode(_Page(start, end, fitting))


def _within_limit(item: Any) -> tuple[Any, int]:
    size = len(_encode(item))
    if size < ITEM_BYTES_A_PAGE:
        return item, size
    omitted = on_the_wire(EventOmitted(tag_of(type(item.event))))
    return _within_limit(structs.replace(item, event=omitted))


class Feeds:
    """Each page starts where its feed's last one ended, so a reader can see that it missed one."""

    def __init__(self, saved_seq: int) -> None:
        self.showings: dict[int, Showing] = {}
        """Those of the last record, by entry, unless it was transcribed."""
        self.recent: deque[Transcript] = deque(maxlen=RECORDS_KEPT)
        """The last records that the compiled core wrote, the newest first."""
        self._first_seq = self._end_seq = saved_seq + 1
        self._sent_up_to: dict[str, int] = {}
        self._ahead: Transcript | None = None

    def work_ahead(self, record: Record) -> Iterator[None]:
        """Does in short steps most of the work of the next call of `pages`, for the same record."""
        if COMPILED:
            steps = EVENT_WRITER.transcribe_in_steps(record, ITEM_BYTES_A_PAGE, EVENTS_A_STEP)
            self._ahead = yield from steps

    def pages(self, record: Record) -> Iterator[tuple[str, bytes]]:
        """Each feed's pages for a record that has been saved."""
        self._end_seq = record.entries[-1].seq + 1
        transcript, self._ahead = self._ahead, None
        if COMPILED and transcript is None:
            transcript = EVENT_WRITER.transcribe(record, ITEM_BYTES_A_PAGE)
        if transcript is not None:
            self.showings = {}
            self.recent.appendleft(transcript)
            return (
                (feed, page)
                for feed, text in transcript.feeds.items()
                for page in text.pages(self._move_on(feed), self._end_seq, ITEM_BYTES_A_PAGE)
            )
        self.showings = {entry.seq: showing(entry) for entry in record.entries}
        items: defaultdict[str, list[Any]] = defaultdict(list)
        for seq, (at, shown) in self.showings.items():
            for feed, index, event in shown:
                items[feed].append(_Item(seq, index, at, event))
        return self._next_pages(items.items())

    def heartbeats(self, feeds: Iterable[str]) -> Iterator[tuple[str, bytes]]:
        return self._next_pages((feed, []) for feed in feeds)

    def _next_pages(self, items: Iterable[tuple[str, list[Any]]]) -> Iterator[tuple[str, bytes]]:
        for feed, own in items:
            for page in _pages(_Place(self._move_on(feed)), _Place(self._end_seq), own):
                yield feed, page

    def _move_on(self, feed: str) -> int:
        """The entry at which the feed's next page starts."""
        start_seq = self._sent_up_to.get(feed, self._first_seq)
        self._sent_up_to[feed] = self._end_seq
        return start_seq


def catch_up_page(log: Log, feed: str, start: Place) -> bytes:
    """Reads one page from the log. It ends where it starts once there is nothing further."""
    items: list[Any] = []
    first = end = _Place(start.seq, start.index)
    size = 0
    for scanned, entry in enumerate(log.entries(max(start.seq, 1))):
        if scanned == ENTRIES_SCANNED_A_PAGE or size >= ITEM_BYTES_A_PAGE:
            break
        at, shown = showing(entry)
        for own, index, event in shown:
            if own == feed and (entry.seq > start.seq or index >= start.index):
                items.append(_Item(entry.seq, index, at, event))
                size += len(_encode(items[-1]))
        end = _Place(entry.seq + 1)
    return next(_pages(first, end, items))
