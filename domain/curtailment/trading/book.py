"""A day's orders at the deadline, and the room that each has left."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import sub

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

_OPPOSITE = {Relief.LESS_EXPORT: Relief.MORE_EXPORT, Relief.MORE_EXPORT: Relief.LESS_EXPORT}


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

    It starts from `earlier`, which it leaves as it is, and keeps what it works out in `left`. Keys
    are text, to survive a snapshot, and no name holds a line break."""

    def __init__(self, book: SealedBook, earlier: Mapping[str, Profile] | None = None) -> None:
        self._resources, self._lists = book.resources, book.lists
        self._earlier = earlier or {}
        self._nothing = (0,) * len(book.lists.starts)
        self._known: dict[tuple[str, str], tuple[slice, str, str, str]] = {}
        self.left: dict[str, Profile] = {}

    def of(self, order: CurtailmentOrder, constraint: str) -> Profile:
        """The most that the order can still trade under one of its resource's constraints."""
        window, own, under, overall = self._limits(order, constraint)
        left = self.left
        limits = zip(left[own][window], left[under][window], left[overall][window], strict=True)
        # Comparing in line is several times as fast as calling `min`.
        least = [a if a <= b and a <= c else b if b <= c else c for a, b, c in limits]
        return _spliced(self._nothing, window, least)

    def take(self, order: CurtailmentOrder, constraint: str, volumes_kw: Sequence[int]) -> None:
        """The volumes are within what the order has left."""
        (window, *keys), left = self._limits(order, constraint), self.left
        taken_kw = volumes_kw[window]
        for key in keys:
            left[key] = _spliced(left[key], window, map(sub, left[key][window], taken_kw))
        if order.side is MarketSide.SELL:
            # Nothing can turn up and down at once.
            opposite = _OPPOSITE[self._lists.reliefs[constraint]]
            key = self._capacity(self._resources[order.resource], opposite)
            pairs = zip(left[key][window], taken_kw, strict=True)
            left[key] = _spliced(left[key], window, [0 if taken else kw for kw, taken in pairs])

    def _limits(self, order: CurtailmentOrder, constraint: str) -> tuple[slice, str, str, str]:
        """The order's half hours, and the keys of its three limits."""
        if known := self._known.get((order.id, constraint)):
            return known
        lists, resource = self._lists, self._resources[order.resource]
        numbers = half_hours(lists.span.starts_at, order.starts_at, order.ends_at)
        own = self._limit(f"order\n{order.id}", lambda: (order.volume_kw,) * len(lists.starts))
        under = self._limit(
            f"under\n{resource.id}\n{constraint}", lambda: lists.maxima(resource, constraint)
        )
        if order.side is MarketSide.SELL:
            overall = self._capacity(resource, lists.reliefs[constraint])
        else:
            overall = self._limit(f"buyer\n{resource.id}", lambda: lists.overall_maxima(resource))
        known = slice(numbers.start, numbers.stop), own, under, overall
        self._known[order.id, constraint] = known
        return known

    def _capacity(self, seller: Resource, relief: Relief) -> str:
        count = len(self._nothing)
        return self._limit(f"{relief}\n{seller.id}", lambda: (capacity_kw(seller, relief),) * count)

    def _limit(self, key: str, whole: Callable[[], Profile]) -> str:
        if key not in self.left:
            self.left[key] = self._earlier.get(key) or whole()
        return key


def _spliced(profile: Profile, window: slice, volumes_kw: Iterable[int]) -> Profile:
    return profile[: window.start] + tuple(volumes_kw) + profile[window.stop :]
