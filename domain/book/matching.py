"""Which orders would trade. Nothing here changes the book."""

from collections.abc import Callable, Iterator, Mapping
from heapq import heapify, heappop, heapreplace
from typing import Generic

from msgspec import Struct

from gatebook.domain.book.orders import BUY, SELL, Side
from gatebook.domain.book.queues import AnyOrder, Book, queue_position

Room = Callable[[str, str, Mapping[str, int]], int]
"""The kW that may go from a seller's zone to a buyer's, after the given net moves into each zone.

While one order sweeps the book, volume flows one way, so room never grows. Within one zone
there is always room.
"""


class Fill(Struct, Generic[AnyOrder], gc=False):
    maker: AnyOrder
    volume_kw: int


class Sweep(Struct, Generic[AnyOrder], gc=False):
    fills: list[Fill[AnyOrder]]
    left_kw: int
    met_own_order: bool = False


def sweep(
    book: Book[AnyOrder],
    organisation: str,
    zone: str,
    side: Side,
    price_cents: int,
    volume_kw: int,
    room: Room,
) -> Sweep[AnyOrder]:
    """What an incoming order could take, best price first and then earliest.

    It stops at the first order of its own organisation that it would otherwise trade with.
    """
    buying = side is BUY
    worst_rank = price_cents if buying else -price_cents
    heads: list[tuple[int, int, AnyOrder, Iterator[AnyOrder]]] = []
    for lane in (book.sells if buying else book.buys).values():
        if lane.best_rank <= worst_rank:
            queue = iter(lane)
            first = next(queue)
            heads.append((lane.best_rank, first.priority, first, queue))
    if not heads:
        return Sweep([], volume_kw)

    heapify(heads)
    fills: list[Fill[AnyOrder]] = []
    moved_kw: dict[str, int] = {}
    while heads:
        _, _, maker, queue = heads[0]
        fill_kw = maker.open_kw if maker.open_kw < volume_kw else volume_kw
        if maker.zone != zone:
            from_zone, to_zone = (maker.zone, zone) if buying else (zone, maker.zone)
            fill_kw = min(fill_kw, room(from_zone, to_zone, moved_kw))
            if fill_kw <= 0:
                heappop(heads)
                continue
            moved_kw[from_zone] = moved_kw.get(from_zone, 0) - fill_kw
            moved_kw[to_zone] = moved_kw.get(to_zone, 0) + fill_kw
        if maker.organisation == organisation:
            return Sweep(fills, volume_kw, met_own_order=True)
        fills.append(Fill(maker, fill_kw))
        volume_kw -= fill_kw
        if not volume_kw:
            break
        following = next(queue, None)
        if following is None or following.rank > worst_rank:
            heappop(heads)
        else:
            heapreplace(heads, (following.rank, following.priority, following, queue))
    return Sweep(fills, volume_kw)


def crossed_pair(book: Book[AnyOrder], room: Room) -> tuple[AnyOrder, AnyOrder, int] | None:
    """The best resting buy that can trade, the best sell it can trade with, and the volume."""
    if not book.is_crossed():
        return None
    buys, sells = (
        sorted((lane.first() for lane in book.lanes(side).values()), key=queue_position)
        for side in (BUY, SELL)
    )
    for buy in buys:
        for sell in sells:
            if sell.price_cents > buy.price_cents:
                break
            room_kw = room(sell.zone, buy.zone, {})
            if room_kw > 0:
                return buy, sell, min(buy.open_kw, sell.open_kw, room_kw)
    return None
