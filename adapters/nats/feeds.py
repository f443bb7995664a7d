"""The event feeds: one for the public, and one for each organisation."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from msgspec import Raw, json

from gatebook.adapters.protocol import MOST_BYTES, EventOmitted, Item, Place
from gatebook.adapters.wire import form_of
from gatebook.domain.messages import Event, tag_of
from gatebook.engine.log import Log
from gatebook.engine.records import Entry, Record

ITEM_BYTES_A_PAGE = MOST_BYTES - 1000
ENTRIES_SCANNED_A_PAGE = 20_000

_write_item = form_of(Item).to_wire
_encode = json.Encoder().encode


def _item(entry: Entry, index: int, event: Event) -> bytes:
    body = _encode(_write_item(Item(entry.seq, index, entry.at, event)))
    if len(body) >= ITEM_BYTES_A_PAGE:
        return _item(entry, index, EventOmitted(tag_of(type(event))))
    return body


def _page(start: Place, end: Place, items: list[bytes]) -> bytes:
    return _encode(
        {
            "start": {"seq": start.seq, "index": start.index},
            "end": {"seq": end.seq, "index": end.index},
            "items": list(map(Raw, items)),
        }
    )


class Feeds:
    """Each page starts where its feed's last one ended, so a reader can see that it missed one."""

    def __init__(self, saved_seq: int) -> None:
        self._first = self._end = Place(saved_seq + 1)
        self._sent_up_to: dict[str, Place] = {}

    def pages(self, record: Record) -> Iterator[tuple[str, bytes]]:
        """Each feed's pages for a record that has been saved."""
        items: defaultdict[str, list[bytes]] = defaultdict(list)
        sizes: defaultdict[str, int] = defaultdict(int)
        for entry in record.entries:
            for index, event in enumerate(entry.events):
                for feed, shown in event.disclosures():
                    item = _item(entry, index, shown)
                    if sizes[feed] + len(item) >= ITEM_BYTES_A_PAGE:
                        yield self._next_page(feed, Place(entry.seq, index), items.pop(feed))
                        sizes[feed] = 0
                    items[feed].append(item)
                    sizes[feed] += len(item) + 1
        self._end = Place(record.head.seq + 1)
        for feed, rest in items.items():
            yield self._next_page(feed, self._end, rest)

    def heartbeats(self, feeds: Iterable[str]) -> list[tuple[str, bytes]]:
        return [self._next_page(feed, self._end, []) for feed in feeds]

    def _next_page(self, feed: str, end: Place, items: list[bytes]) -> tuple[str, bytes]:
        start = self._sent_up_to.get(feed, self._first)
        self._sent_up_to[feed] = end
        return feed, _page(start, end, items)


def catch_up_page(log: Log, feed: str, start: Place) -> bytes:
    """Reads one page from the log. It ends where it starts once there is nothing further."""
    items: list[bytes] = []
    size, end = 0, start
    for scanned, entry in enumerate(log.entries(max(start.seq, 1))):
        if scanned == ENTRIES_SCANNED_A_PAGE:
            break
        for index in range(max(start.index, 0) * (entry.seq == start.seq), len(entry.events)):
            for own, shown in entry.events[index].disclosures():
                if own == feed:
                    item = _item(entry, index, shown)
                    if size + len(item) >= ITEM_BYTES_A_PAGE:
                        return _page(start, Place(entry.seq, index), items)
                    items.append(item)
                    size += len(item) + 1
        end = Place(entry.seq + 1)
    return _page(start, end, items)
