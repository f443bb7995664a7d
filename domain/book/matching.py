"""Which orders would trade. Nothing here changes the book."""

import cython

from gatebook.domain.book.orders import BUY, SELL, Order, Side
from gatebook.domain.book.queues import Book, queue_position

UNLIMITED = 2**62


class Headroom:
    """The limits on volume that changes zone. Here there are none."""

    def room(self, from_zone: str, to_zone: str, left_kw: int, arrived_kw: int) -> int:
        """The kW that may go from a seller's zone to a buyer's.

        Earlier fills of the same sweep have taken `left_kw` out of the one, and brought
        `arrived_kw` into the other. Volume flows one way in a sweep, so room never grows.
        """
        return UNLIMITED


@cython.no_gc
@cython.cclass
class Fill:
    def __init__(self, maker: Order, volume_kw: int) -> None:
        self.maker = maker
        self.volume_kw = volume_kw


@cython.no_gc
@cython.cclass
class Sweep:
    def __init__(self, left_kw: int) -> None:
        self.fills: list[Fill] = []
        self.left_kw = left_kw
        self.met_own_order = False


@cython.no_gc
@cython.cclass
class _Head:
    """The next order of one lane, and what the sweep has moved between that zone and its own."""

    def __init__(self, order: Order) -> None:
        self.order = order
        self.moved_kw = 0


def sweep(
    book: Book,
    organisation: str,
    zone: str,
    side: Side,
    price_cents: int,
    volume_kw: int,
    headroom: Headroom,
) -> Sweep:
    """What an incoming order could take, best price first and then earliest.

    It stops at the first order of its own organisation that it would otherwise trade with.
    """
    buying = side is BUY
    worst_rank = price_cents if buying else -price_cents
    planned = Sweep(volume_kw)
    heads: list[_Head] = []
    for lane in book.sells if buying else book.buys:
        first = lane.first()
        if first is not None and first.rank() <= worst_rank:
            heads.append(_Head(first))

    moved_kw = 0
    while heads and planned.left_kw:
        head = _first_in_turn(heads)
        maker = head.order
        fill_kw = min(maker.open_kw, planned.left_kw)
        if maker.zone != zone:
            if buying:
                fill_kw = min(fill_kw, headroom.room(maker.zone, zone, head.moved_kw, moved_kw))
            else:
                fill_kw = min(fill_kw, headroom.room(zone, maker.zone, moved_kw, head.moved_kw))
            if fill_kw <= 0:
                heads.remove(head)
                continue
            head.moved_kw += fill_kw
            moved_kw += fill_kw
        if maker.organisation == organisation:
            planned.met_own_order = True
            break
        planned.fills.append(Fill(maker, fill_kw))
        planned.left_kw -= fill_kw
        following = maker.following()
        if following is None or following.rank() > worst_rank:
            heads.remove(head)
        else:
            head.order = following
    return planned


def _first_in_turn(heads: list[_Head]) -> _Head:
    first = heads[0]
    for head in heads:
        lead = first.order.rank() - head.order.rank()
        if lead > 0 or (lead == 0 and head.order.priority < first.order.priority):
            first = head
    return first


def crossed_pair(book: Book, headroom: Headroom) -> tuple[Order, Order, int] | None:
    """The best resting buy that can trade, the best sell it can trade with, and the volume."""
    if not book.is_crossed():
        return None
    sells = _fronts(book, SELL)
    for buy in _fronts(book, BUY):
        for sell in sells:
            if sell.price_cents > buy.price_cents:
                break
            room_kw = headroom.room(sell.zone, buy.zone, 0, 0)
            if room_kw > 0:
                return buy, sell, min(buy.open_kw, sell.open_kw, room_kw)
    return None


def _fronts(book: Book, side: Side) -> list[Order]:
    """The first order of each lane, in turn."""
    fronts = []
    for lane in book.buys if side is BUY else book.sells:
        first = lane.first()
        if first is not None:
            fronts.append(first)
    fronts.sort(key=queue_position)
    return fronts
