"""Where orders rest.

Each side has one lane per zone. A zonal limit blocks all of a zone's orders or none, so matching
passes over a blocked lane in one step, however many orders wait in it.
"""

from collections.abc import Iterator
from heapq import merge

from sortedcontainers import SortedDict

from gatebook.domain.book.orders import BUY, Level, Order, Side

MOST_NEAR_LEVELS = 128


class Lane:
    """One zone's orders on one side.

    Most levels come and go near the best price, so those are in a short list. The others are in a
    sorted dictionary, where a change takes logarithmic time however many they are.
    """

    def __init__(self, zone: str) -> None:
        self.zone = zone
        self.best: Level | None = None
        self._near: list[Level] = []
        """The best is last, where change is cheapest. It is empty only if the lane is."""
        self._far: SortedDict[int, Level] = SortedDict()

    def __iter__(self) -> Iterator[Order]:
        order = self.first()
        while order is not None:
            yield order
            order = order.following()

    def __del__(self) -> None:
        """Levels and orders refer to each other, and the garbage collector does not see them."""
        level = self.best
        while level is not None:
            while level.first is not None:
                level.remove(level.first)
            self._unlink(level)
            level = self.best

    def first(self) -> Order | None:
        return None if self.best is None else self.best.first

    def ranks(self) -> list[int]:
        return [*[level.rank for level in reversed(self._near)], *self._far]

    def level_at(self, rank: int) -> Level | None:
        if self._is_far(rank):
            return self._far.get(rank)
        index = self._place_of(rank)
        if index == len(self._near):
            return None
        level = self._near[index]
        return level if level.rank == rank else None

    def open_level(self, rank: int) -> Level:
        level = Level(rank)
        if self._is_far(rank):
            nearer = next(self._far.irange(maximum=rank, reverse=True), None)
            self._link(level, self._near[0] if nearer is None else self._far[nearer])
            self._far[rank] = level
            return level
        index = self._place_of(rank)
        self._link(level, self._near[index] if index < len(self._near) else None)
        self._near.insert(index, level)
        if len(self._near) > MOST_NEAR_LEVELS:
            worst = self._near.pop(0)
            self._far[worst.rank] = worst
        return level

    def close_level(self, level: Level) -> None:
        self._unlink(level)
        if self._is_far(level.rank):
            del self._far[level.rank]
            return
        del self._near[self._place_of(level.rank)]
        if self._far and 2 * len(self._near) < MOST_NEAR_LEVELS:
            self._near.insert(0, self._far.popitem(0)[1])

    def _is_far(self, rank: int) -> bool:
        if not self._far:
            return False
        worst_near = self._near[0]
        return rank > worst_near.rank

    def _place_of(self, rank: int) -> int:
        """The index of the first near level that is as good as this rank, or better."""
        low, high = 0, len(self._near)
        while low < high:
            middle = (low + high) >> 1
            level = self._near[middle]
            if level.rank > rank:
                low = middle + 1
            else:
                high = middle
        return low

    def _link(self, level: Level, better: Level | None) -> None:
        level.better = better
        if better is None:
            level.worse, self.best = self.best, level
        else:
            level.worse, better.worse = better.worse, level
        if level.worse is not None:
            level.worse.better = level

    def _unlink(self, level: Level) -> None:
        if level.better is None:
            self.best = level.worse
        else:
            level.better.worse = level.worse
        if level.worse is not None:
            level.worse.better = level.better
        level.better = level.worse = None


class Book:
    def __init__(self) -> None:
        self.buys: list[Lane] = []
        self.sells: list[Lane] = []

    def lanes(self, side: Side) -> dict[str, Lane]:
        """Those that hold orders, by zone."""
        lanes = self.buys if side is BUY else self.sells
        return {lane.zone: lane for lane in lanes if lane.best is not None}

    def add(self, order: Order) -> None:
        """Puts the order at the back of the queue for its price."""
        lane, rank = self._lane_of(order), order.rank()
        level = lane.level_at(rank)
        if level is None:
            level = lane.open_level(rank)
        level.append(order)

    def reduce(self, order: Order, volume_kw: int) -> None:
        """Takes volume off a resting order, which keeps its place until nothing is left."""
        level = order.level
        assert level is not None
        order.open_kw -= volume_kw
        level.total_kw -= volume_kw
        if not order.open_kw:
            level.remove(order)
            if level.first is None:
                self._lane_of(order).close_level(level)

    def is_crossed(self) -> bool:
        for buys in self.buys:
            for sells in self.sells:
                if buys.best is None or sells.best is None:
                    continue
                if sells.best.rank <= -buys.best.rank:
                    return True
        return False

    def in_turn(self, side: Side) -> Iterator[Order]:
        """One side's orders, best price first and then earliest, while the book stays as it is."""
        return merge(*self.lanes(side).values(), key=queue_position)

    def orders(self, side: Side) -> list[Order]:
        return list(self.in_turn(side))

    def volume_at(self, side: Side, price_cents: int) -> int:
        rank = -price_cents if side is BUY else price_cents
        volume_kw = 0
        for lane in self.buys if side is BUY else self.sells:
            level = lane.level_at(rank)
            if level is not None:
                volume_kw += level.total_kw
        return volume_kw

    def prices(self, side: Side) -> list[int]:
        """The prices at which orders rest on one side, best first."""
        ranks = sorted({rank for lane in self.lanes(side).values() for rank in lane.ranks()})
        return [-rank for rank in ranks] if side is BUY else ranks

    def _lane_of(self, order: Order) -> Lane:
        lanes = self.buys if order.buying else self.sells
        for lane in lanes:
            if lane.zone == order.zone:
                return lane
        lanes.append(Lane(order.zone))
        return lanes[-1]


def queue_position(order: Order) -> tuple[int, int]:
    return order.rank(), order.priority
