"""What is traded after the auction: one service or bundle, at one quality, in one period."""

from collections.abc import Mapping
from datetime import date
from sys import intern

from msgspec import Struct

from gatebook.domain.book import Book, Order
from gatebook.domain.dassa.rules import Matching, Rules, Substitution
from gatebook.domain.dassa.transfers import Right
from gatebook.domain.messages import Value
from gatebook.domain.quantities import Kw

ProductKey = tuple[date, int, str, str]
"""Day, period, service and quality."""

OPERATOR = ""
"""The unit and the zone of the operator's own orders. Also the zone of a system-wide limit."""

UNLIMITED = 2**62


class DassaOrder(Order, array_like=True, gc=False):
    product: ProductKey
    unit: str
    user: str
    expires_at: int | None
    queued: bool
    """False only while an order that will not rest is being filled or cancelled."""


class Position(Struct, array_like=True, gc=False):
    held_kw: int = 0
    """Awarded, plus bought, less sold. Lapsing does not lower it."""
    lapsed_kw: int = 0
    buying_kw: int = 0
    selling_kw: int = 0
    purchases: int = 0
    rights: dict[int, int] = {}
    """The volume that has not lapsed, by its clearing price."""

    @property
    def firm_kw(self) -> int:
        return self.held_kw - self.lapsed_kw

    def lowest_paid(self, volume_kw: int) -> tuple[Right, ...]:
        """The rights that go with this volume when it is sold or lapsed."""
        if len(self.rights) == 1:
            (only_cents,) = self.rights
            return (Right(volume_kw, only_cents),)
        given: list[Right] = []
        for price_cents in sorted(self.rights):
            if part_kw := min(volume_kw, self.rights[price_cents]):
                given.append(Right(part_kw, price_cents))
                volume_kw -= part_kw
        return tuple(given)

    def add_rights(self, rights: tuple[Right, ...]) -> None:
        for right in rights:
            self.rights[right.price_cents] = self.rights.get(right.price_cents, 0) + right.volume_kw

    def remove_rights(self, rights: tuple[Right, ...]) -> None:
        for right in rights:
            self.rights[right.price_cents] -= right.volume_kw
            if not self.rights[right.price_cents]:
                del self.rights[right.price_cents]


class Limit(Struct, array_like=True, gc=False):
    """A requirement, and the volume that meets it now."""

    service: str
    zone: str
    quality: str
    min_kw: int
    max_kw: int
    held_kw: int = 0
    lapsed_kw: int = 0


class TradingLimits(Value, frozen=True):
    """The operator's restrictions on trading. Density is the mean volume of a holder."""

    min_order_kw: Kw | None = None
    max_order_kw: Kw | None = None
    max_buyers: int | None = None
    max_density_kw: Kw | None = None


class Product(Struct, dict=True):
    key: ProductKey
    prices: dict[str, int] = {}
    """Clearing prices by zone. The standard price has no zone."""
    positions: dict[str, Position] = {}
    trading_limits: TradingLimits | None = None
    open: bool = True

    def link(self, rules: Rules, period: "Period") -> None:
        """Works out all that follows from the rules and the period, and so is not stored."""
        day, number, name, quality = self.key
        self.key = (day, number, intern(name), intern(quality))
        self.rules = rules
        self.period = period
        self.service = rules.tradable(name)
        self.book: Book[DassaOrder] = Book()
        self.continuous = rules.matching is Matching.CONTINUOUS
        self.identical_only = rules.substitution is Substitution.IDENTICAL
        self.covers = covered_services(rules, name, quality)
        self.sharing = {
            service: [
                other
                for other in period.products
                if service in covered_services(rules, *other.key[2:])
            ]
            for service in self.covers
        }
        """For each service here, the products that draw on a unit's qualification for it."""
        self.alone = all(len(products) == 1 for products in self.sharing.values())
        self.needs = tuple(
            (rules.service(service), own, tuple(self.sharing[service]))
            for service, own in self.covers.items()
        )
        """Each service that a buyer must be qualified for, its quality, and what shares it."""
        self.limits: dict[str, list[Limit]] = {}
        met = {name: quality} | self.covers
        for limit in period.limits:
            if limit.service in met:
                rank = rules.tradable(limit.service).rank
                if rank(met[limit.service]) >= rank(limit.quality):
                    self.limits.setdefault(intern(limit.zone), []).append(limit)
        self._system_limits = self.limits.get(OPERATOR, [])
        self._counted_in = {zone: own + self._system_limits for zone, own in self.limits.items()}

    def __str__(self) -> str:
        return describe(self.key)

    @property
    def keys(self) -> set[ProductKey]:
        """Those by which a command can name it. No quality stands for the lowest."""
        day, period, name, quality = self.key
        return {self.key, (day, period, name, "" if quality == self.service.levels[0] else quality)}

    def position(self, unit: str) -> Position:
        """The unit's position, for an applier to change."""
        position = self.positions.get(unit)
        if position is None:
            # With one copy of a name for all the books, a search never leaves the cache for it.
            position = self.positions[intern(unit)] = Position()
        return position

    def count(self, zone: str, held_kw: int = 0, lapsed_kw: int = 0) -> None:
        """Keeps the limits' totals in step with a change to a position in the zone."""
        for limit in self._counted_in.get(zone, self._system_limits):
            limit.held_kw += held_kw
            limit.lapsed_kw += lapsed_kw

    def room(self, from_zone: str, to_zone: str, moved_kw: Mapping[str, int]) -> int:
        """How much may change zone before a limit is broken, or a broken one gets worse."""
        if from_zone == to_zone:
            return UNLIMITED
        if from_zone == OPERATOR:
            room_kw = self._shortfall_kw(to_zone, moved_kw)
        elif self.identical_only:
            return 0
        else:
            room_kw = UNLIMITED
            for limit in self.limits.get(from_zone, ()):
                firm_kw = limit.held_kw - limit.lapsed_kw + moved_kw.get(from_zone, 0)
                room_kw = min(room_kw, firm_kw - limit.min_kw)
        for limit in self.limits.get(to_zone, ()):
            firm_kw = limit.held_kw - limit.lapsed_kw + moved_kw.get(to_zone, 0)
            room_kw = min(room_kw, limit.max_kw - firm_kw)
        return room_kw

    def _shortfall_kw(self, zone: str, moved_kw: Mapping[str, int]) -> int:
        """What the operator may sell into a zone. A lapse makes no shortfall: the FAM covers it."""
        sold_kw, arrived_kw = -moved_kw.get(OPERATOR, 0), moved_kw.get(zone, 0)
        system = self._system_limits
        missing = [limit.min_kw - limit.held_kw - sold_kw for limit in system]
        missing += [
            limit.min_kw - limit.held_kw - arrived_kw for limit in self.limits.get(zone, ())
        ]
        spare = (limit.max_kw - limit.held_kw - sold_kw for limit in system)
        return min(max(missing, default=0), min(spare, default=UNLIMITED))


class Period(Struct):
    trading_closes_at: int
    lapse_closes_at: int
    limits: list[Limit]
    products: list[Product]


def covered_services(rules: Rules, name: str, quality: str) -> dict[str, str]:
    """The services that a holder must provide, each with its quality."""
    bundle = rules.bundle(name)
    if bundle is None:
        return {name: quality}
    return {member.service: member.quality for member in rules.members(bundle)}


def describe(key: ProductKey) -> str:
    day, period, service, quality = key
    return f"{quality} {service} in period {period} of {day}".lstrip()
