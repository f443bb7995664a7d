"""Where orders rest.

Each side has one lane per zone. A zonal limit blocks all of a zone's orders or none, so matching
passes over a blocked lane in one step, however many orders wait in it.
"""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterator
from heapq import merge
from itertools import islice
from typing import Generic, TypeVar

from gatebook.domain.book.orders import BUY, Order, Side

AnyOrder = TypeVar("AnyOrder", bound=Order)

LONG_QUEUE = 32
"""A plain dict takes ever longer to find its first item as the front is deleted, so a queue this
long becomes an `OrderedDict`. That is twice the size, and thin books have a level for each order.
"""


class Level(Generic[AnyOrder]):
    """The queue at one price in one lane."""

    __slots__ = ("orders", "total_kw")

    def __init__(self) -> None:
        self.orders: dict[int, AnyOrder] = {}
        self.total_kw = 0


class Lane(Generic[AnyOrder]):
    """One zone's orders on one side. It is never empty."""

    __slots__ = ("best_rank", "levels", "merits")

    def __init__(self, best_rank: int) -> None:
        self.levels: dict[int, Level[AnyOrder]] = {}
        self.merits: list[int] = []
        """Each level's rank, negated and in order. The best is last, where change is cheapest."""
        self.best_rank = best_rank

    def __iter__(self) -> Iterator[AnyOrder]:
        # Most sweeps end within the best level, and never need the others in order.
        yield from self.levels[self.best_rank].orders.values()
        for merit in islice(reversed(self.merits), 1, None):
            yield from self.levels[-merit].orders.values()

    def first(self) -> AnyOrder:
        return next(iter(self.levels[self.best_rank].orders.values()))


class Book(Generic[AnyOrder]):
    __slots__ = ("buys", "sells")

    def __init__(self) -> None:
        self.buys: dict[str, Lane[AnyOrder]] = {}
        self.sells: dict[str, Lane[AnyOrder]] = {}

    def lanes(self, side: Side) -> dict[str, Lane[AnyOrder]]:
        """By zone."""
        return self.buys if side is BUY else self.sells

    def add(self, order: AnyOrder) -> None:
        """Puts the order at the back of the queue for its price."""
        price_cents = order.price_cents
        lanes, rank = (self.buys, -price_cents) if order.side is BUY else (self.sells, price_cents)
        lane = lanes.get(order.zone)
        if lane is None:
            lane = lanes[order.zone] = Lane(rank)
        level = lane.levels.get(rank)
        if level is None:
            level = lane.levels[rank] = Level()
            insort(lane.merits, -rank)
            if rank < lane.best_rank:
                lane.best_rank = rank
        elif len(level.orders) == LONG_QUEUE and type(level.orders) is dict:
            level.orders = OrderedDict(level.orders)
        level.orders[order.priority] = order
        level.total_kw += order.open_kw

    def reduce(self, order: AnyOrder, volume_kw: int) -> None:
        """Takes volume off a resting order, which keeps its place until nothing is left."""
        price_cents = order.price_cents
        lanes, rank = (self.buys, -price_cents) if order.side is BUY else (self.sells, price_cents)
        lane = lanes[order.zone]
        level = lane.levels[rank]
        order.open_kw -= volume_kw
        level.total_kw -= volume_kw
        if order.open_kw:
            return
        del level.orders[order.priority]
        if level.orders:
            return
        del lane.levels[rank]
        if not lane.levels:
            del lanes[order.zone]
        elif rank == lane.best_rank:
            lane.merits.pop()
            lane.best_rank = -lane.merits[-1]
        else:
            del lane.merits[bisect_left(lane.merits, -rank)]

    def is_crossed(self) -> bool:
        for buys in self.buys.values():
            for sells in self.sells.values():
                if sells.best_rank <= -buys.best_rank:
                    return True
        return False

    def in_turn(self, side: Side) -> Iterator[AnyOrder]:
        """One side's orders, best price first and then earliest, while the book stays as it is."""
        return merge(*self.lanes(side).values(), key=queue_position)

    def orders(self, side: Side) -> list[AnyOrder]:
        return list(self.in_turn(side))

    def volume_at(self, side: Side, price_cents: int) -> int:
        rank = -price_cents if side is BUY else price_cents
        levels = (lane.levels.get(rank) for lane in self.lanes(side).values())
        return sum(level.total_kw for level in levels if level is not None)

    def prices(self, side: Side) -> list[int]:
        """The prices at which orders rest on one side, best first."""
        ranks = sorted({rank for lane in self.lanes(side).values() for rank in lane.levels})
        return [-rank for rank in ranks] if side is BUY else ranks


def queue_position(order: Order) -> tuple[int, int]:
    return order.rank, order.priority
