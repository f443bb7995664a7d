"""A day's orders at the deadline, and the room that each has left."""

from collections.abc import Callable, Mapping, Sequence

from msgspec import Struct

from gatebook.domain.curtailment.resources import Relief, Resource
from gatebook.domain.curtailment.rules import TradePricing
from gatebook.domain.curtailment.trading.lists import (
    DayLists,
    MarketSide,
    Profile,
    capacity_kw,
    half_hours,
)
from gatebook.domain.messages import Value
from gatebook.domain.names import Label, Slug
from gatebook.domain.quantities import Cents, Instant, Kw, divide_half_even


class CurtailmentOrder(Value, frozen=True):
    """A bid or an offer, for up to this volume in each half hour. A bid's baseline is 0."""

    id: Label
    organisation: Slug
    resource: Label
    side: MarketSide
    starts_at: Instant
    ends_at: Instant
    volume_kw: Kw
    availability_price_cents: Cents
    utilisation_price_cents: Cents
    baseline_kw: Kw = 0

    @property
    def rank_cents(self) -> int:
        return self.availability_price_cents + self.utilisation_price_cents


class OrderMatch(Value, frozen=True):
    """What a bid takes from an offer under a constraint, in each half hour of the day."""

    bid: Label
    offer: Label
    constraint: Label
    volumes_kw: tuple[Kw, ...]


class SealedBook(Struct):
    """The orders are in the order of their arrival."""

    lists: DayLists
    resources: dict[str, Resource]
    orders: dict[str, CurtailmentOrder]


def may_trade(bid: CurtailmentOrder, offer: CurtailmentOrder) -> bool:
    return (
        bid.availability_price_cents >= offer.availability_price_cents
        and bid.utilisation_price_cents >= offer.utilisation_price_cents
        and bid.organisation != offer.organisation
    )


def prices_cents(
    bid: CurtailmentOrder, offer: CurtailmentOrder, pricing: TradePricing
) -> tuple[int, int]:
    """For availability and for utilisation."""
    other = bid if pricing is TradePricing.MIDPOINT else offer
    return (
        divide_half_even(offer.availability_price_cents + other.availability_price_cents, 2),
        divide_half_even(offer.utilisation_price_cents + other.utilisation_price_cents, 2),
    )


class Headroom:
    """What is left of each limit in each half hour. The worker and the engine's check share it.

    It starts from `earlier`, which it leaves as it is, and keeps what it works out in `left`."""

    def __init__(self, book: SealedBook, earlier: Mapping[str, Profile] | None = None) -> None:
        self._book, self._lists = book, book.lists
        self._earlier = earlier or {}
        self.left: dict[str, Profile] = {}

    def of(self, order: CurtailmentOrder, constraint: str) -> Profile:
        """The most that the order can still trade under one of its resource's constraints."""
        return tuple(map(min, *(self.left[key] for key in self._limits(order, constraint))))

    def take(self, order: CurtailmentOrder, constraint: str, volumes_kw: Sequence[int]) -> None:
        for key in self._limits(order, constraint):
            self.left[key] = tuple(map(int.__sub__, self.left[key], volumes_kw))
        if order.side is MarketSide.SELL:
            # Nothing can turn up and down at once.
            (opposite,) = (each for each in Relief if each is not self._lists.reliefs[constraint])
            key = self._capacity(self._book.resources[order.resource], opposite)
            pairs = zip(self.left[key], volumes_kw, strict=True)
            self.left[key] = tuple([0 if taken_kw else left_kw for left_kw, taken_kw in pairs])

    def _limits(self, order: CurtailmentOrder, constraint: str) -> tuple[str, str, str]:
        lists, resource = self._lists, self._book.resources[order.resource]
        if order.side is MarketSide.SELL:
            overall = self._capacity(resource, lists.reliefs[constraint])
        else:
            overall = self._limit(f"buyer\n{resource.id}", lambda: lists.overall_maxima(resource))
        return (
            self._limit(f"order\n{order.id}", lambda: self._profile(order)),
            self._limit(
                f"under\n{resource.id}\n{constraint}", lambda: lists.maxima(resource, constraint)
            ),
            overall,
        )

    def _capacity(self, seller: Resource, relief: Relief) -> str:
        count = len(self._lists.starts)
        return self._limit(f"{relief}\n{seller.id}", lambda: (capacity_kw(seller, relief),) * count)

    def _profile(self, order: CurtailmentOrder) -> Profile:
        window = half_hours(self._lists.span.starts_at, order.starts_at, order.ends_at)
        after = len(self._lists.starts) - window.stop
        return (0,) * window.start + (order.volume_kw,) * len(window) + (0,) * after

    def _limit(self, key: str, whole: Callable[[], Profile]) -> str:
        """Keys are text, to survive a snapshot. No name holds a line break."""
        if key not in self.left:
            self.left[key] = self._earlier.get(key) or whole()
        return key
