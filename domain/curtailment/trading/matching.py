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
from gatebook.domain.curtailment.trading.lists import DayLists, MarketSide, Profile, half_hours

_BITS = [1 << number for number in range(64)]
"""A set of half hours is an integer, with one of these for each."""


def match(book: SealedBook) -> Iterator[OrderMatch]:
    """Half hours do not affect each other, so a pair is matched in all of them at once."""
    headroom, orders = Headroom(book), book.orders.values()
    stack = _Stack(book.lists, [each for each in orders if each.side is MarketSide.SELL])
    bids = [each for each in orders if each.side is MarketSide.BUY]
    for bid in sorted(bids, key=lambda bid: -bid.rank_cents):
        wanted = _wanted(headroom, bid, book.lists.constraints_of.get(bid.resource, []))
        for place in stack.places_for(bid, list(wanted)):
            offer, name = stack.entries[place]
            if offer.rank_cents > bid.rank_cents or not wanted:
                break
            if name not in wanted or not may_trade(bid, offer):
                continue
            room_kw, needed = wanted[name]
            if not needed & stack.open[place]:
                continue
            spare_kw = headroom.of(offer, name)
            stack.open[place] = _bits(spare_kw)
            if needed & stack.open[place]:
                pairs = zip(room_kw, spare_kw, strict=True)
                volumes_kw = tuple([room if room < spare else spare for room, spare in pairs])
                headroom.take(bid, name, volumes_kw)
                headroom.take(offer, name, volumes_kw)
                yield OrderMatch(bid.id, offer.id, name, volumes_kw)
                wanted = _wanted(headroom, bid, list(wanted))


class _Stack:
    """The offers from the lowest, each under its constraints in the order of the look-aheads."""

    def __init__(self, lists: DayLists, offers: list[CurtailmentOrder]) -> None:
        self._starts_at = lists.span.starts_at
        self.entries = [
            (offer, name)
            for offer in sorted(offers, key=lambda offer: offer.rank_cents)
            for name in lists.constraints_of.get(offer.resource, ())
        ]
        self.open = [self._window(offer) for offer, _ in self.entries]
        """The half hours in which each entry had room when last seen. Room never grows."""
        self._under: dict[str, list[int]] = {name: [] for name in lists.reliefs}
        for place, (_, name) in enumerate(self.entries):
            self._under[name].append(place)
        self._within: dict[tuple[str, int], list[int]] = {}

    def places_for(self, bid: CurtailmentOrder, constraints: list[str]) -> Iterator[int]:
        """What one bid finds to be used up, the next with the same window does not look at."""
        window = self._window(bid)
        for name in constraints:
            places = self._within.get((name, window), self._under[name])
            self._within[name, window] = [each for each in places if self.open[each] & window]
        return iter(merge(*(self._within[name, window] for name in constraints)))

    def _window(self, order: CurtailmentOrder) -> int:
        numbers = half_hours(self._starts_at, order.starts_at, order.ends_at)
        return _BITS[numbers.stop] - _BITS[numbers.start]


def _wanted(
    headroom: Headroom, bid: CurtailmentOrder, constraints: list[str]
) -> dict[str, tuple[Profile, int]]:
    """The bid's room under each constraint where it has any."""
    rooms = {name: headroom.of(bid, name) for name in constraints}
    return {name: (room_kw, _bits(room_kw)) for name, room_kw in rooms.items() if any(room_kw)}


def _bits(volumes_kw: Profile) -> int:
    return sum(compress(_BITS, volumes_kw))
