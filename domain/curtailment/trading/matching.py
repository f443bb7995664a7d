"""The highest bid takes the lowest offers that it meets, and then the next bid does."""

from collections.abc import Iterator
from heapq import merge
from itertools import compress

from gatebook.domain.curtailment.trading.book import (
    CurtailmentOrder,
    Headroom,
    OrderMatch,
    SealedBook,
    may_trade,
)
from gatebook.domain.curtailment.trading.lists import MarketSide, Profile

_BITS = [1 << number for number in range(64)]


def match(book: SealedBook) -> Iterator[OrderMatch]:
    """Half hours do not affect each other, so a pair is matched in all of them at once.

    A pair that shares several constraints trades under them in the order of the look-aheads."""
    headroom, constraints_of = Headroom(book), book.lists.constraints_of
    bids, offers = (
        [each for each in book.orders.values() if each.side is side] for side in MarketSide
    )
    bids.sort(key=lambda bid: -bid.rank_cents)
    offers.sort(key=lambda offer: offer.rank_cents)
    names = list(book.lists.reliefs)
    places = {name: place for place, name in enumerate(names)}
    stacks: dict[str, list[tuple[int, int]]] = {name: [] for name in names}
    for rank, offer in enumerate(offers):
        for name in constraints_of.get(offer.resource, ()):
            stacks[name].append((rank, places[name]))
    # A bit for each half hour in which an offer had room when last seen. Room never grows.
    offered: dict[tuple[int, int], int] = {}

    for bid in bids:
        wanted = _wanted(headroom, bid, constraints_of.get(bid.resource, []))
        for entry in merge(*(stacks[name] for name in wanted)):
            offer, name = offers[entry[0]], names[entry[1]]
            if offer.rank_cents > bid.rank_cents or not wanted:
                break
            if name not in wanted or not may_trade(bid, offer):
                continue
            room_kw, open_half_hours = wanted[name]
            if not open_half_hours & offered.get(entry, -1):
                continue
            spare_kw = headroom.of(offer, name)
            offered[entry] = _bits(spare_kw)
            if open_half_hours & offered[entry]:
                volumes_kw = tuple(map(min, room_kw, spare_kw))
                headroom.take(bid, name, volumes_kw)
                headroom.take(offer, name, volumes_kw)
                yield OrderMatch(bid.id, offer.id, name, volumes_kw)
                wanted = _wanted(headroom, bid, list(wanted))


def _wanted(
    headroom: Headroom, bid: CurtailmentOrder, constraints: list[str]
) -> dict[str, tuple[Profile, int]]:
    """The bid's room under each constraint where it has any."""
    rooms = {name: headroom.of(bid, name) for name in constraints}
    return {name: (room_kw, _bits(room_kw)) for name, room_kw in rooms.items() if any(room_kw)}


def _bits(volumes_kw: Profile) -> int:
    return sum(compress(_BITS, volumes_kw))
