"""What is traded after the auction: one service or bundle, at one quality, in one period."""

from sys import intern
from typing import TYPE_CHECKING, Any, ClassVar

from gatebook.domain.book.matching import UNLIMITED as UNLIMITED
from gatebook.domain.book.orders import ProductKey as ProductKey
from gatebook.domain.book.queues import Book
from gatebook.domain.dassa.positions import OPERATOR as OPERATOR
from gatebook.domain.dassa.positions import Position, ZonalLimits
from gatebook.domain.dassa.rules import Matching, Rules, Substitution
from gatebook.domain.messages import Value
from gatebook.domain.quantities import Kw
from gatebook.domain.saving import Saveable

if TYPE_CHECKING:
    from gatebook.domain.dassa.state import Period


class TradingLimits(Value, frozen=True):
    """The operator's restrictions on trading. Density is the mean volume of a holder."""

    min_order_kw: Kw | None = None
    max_order_kw: Kw | None = None
    max_buyers: int | None = None
    max_density_kw: Kw | None = None


class Product(Saveable):
    FIELDS: ClassVar[dict[str, Any]] = {
        "key": ProductKey,
        "prices": dict[str, int],
        "positions": dict[str, Position],
        "trading_limits": TradingLimits | None,
        "open": bool,
    }

    def __init__(
        self,
        key: ProductKey,
        prices: dict[str, int] | None = None,
        positions: dict[str, Position] | None = None,
        trading_limits: TradingLimits | None = None,
        is_open: bool = True,
    ) -> None:
        day, period, name, quality = key
        self.key = (day, period, intern(name), intern(quality))
        self.prices = prices or {}
        """Clearing prices by zone. The standard price has no zone."""
        self.positions = positions or {}
        self.trading_limits = trading_limits
        self.open = is_open
        self.book = Book()
        self.moved_buys: set[int] = set()
        self.moved_sells: set[int] = set()
        """The prices whose volume has changed, which a depth feed has yet to report."""

    def link(
        self, rules: Rules, period: "Period", covers: dict[ProductKey, dict[str, str]]
    ) -> None:
        """Works out all that follows from the rules and the period, and so is not stored.

        `covers` has the covered services of each of the period's products, by its key.
        """
        _, _, name, quality = self.key
        self.rules = rules
        self.period = period
        self.service = rules.tradable(name)
        self.continuous = rules.matching is Matching.CONTINUOUS
        self.identical_only = rules.substitution is Substitution.IDENTICAL
        self.covers = covers[self.key]
        self.sharing = {
            service: [other for other in period.products if service in covers[other.key]]
            for service in self.covers
        }
        """For each service here, the products that draw on a unit's qualification for it."""
        self.alone = all(len(products) == 1 for products in self.sharing.values())
        self.needs = [
            (rules.service(service), own, self.sharing[service])
            for service, own in self.covers.items()
        ]
        """Each service that a buyer must be qualified for, its quality, and what shares it."""
        met = {name: quality} | self.covers
        counted = []
        for limit in period.limits:
            if limit.service in met:
                rank = rules.tradable(limit.service).rank
                if rank(met[limit.service]) >= rank(limit.quality):
                    counted.append(limit)
        self.limits = ZonalLimits(counted, self.identical_only)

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

    def room(self, from_zone: str, to_zone: str) -> int:
        return self.limits.room(from_zone, to_zone, 0, 0)


def covered_services(rules: Rules, name: str, quality: str) -> dict[str, str]:
    """The services that a holder must provide, each with its quality."""
    bundle = rules.bundle(name)
    if bundle is None:
        return {name: quality}
    return {member.service: member.quality for member in rules.members(bundle)}


def describe(key: ProductKey) -> str:
    day, period, service, quality = key
    return f"{quality} {service} in period {period} of {day}".lstrip()
