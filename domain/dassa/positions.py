"""What each unit holds of a product, and the zonal totals that limit where it may go."""

from sys import intern
from typing import Any, ClassVar

import cython

from gatebook.domain.book.matching import UNLIMITED, Headroom
from gatebook.domain.dassa.transfers import Right
from gatebook.domain.saving import Saveable

OPERATOR = ""
"""The unit and the zone of the operator's own orders. Also the zone of a system-wide limit."""


@cython.no_gc
@cython.cclass
class Position(Saveable):
    FIELDS: ClassVar[dict[str, Any]] = {
        "held_kw": int,
        "lapsed_kw": int,
        "buying_kw": int,
        "selling_kw": int,
        "purchases": int,
        "rights": dict[int, int],
    }
    __slots__ = tuple(FIELDS)

    def __init__(
        self,
        held_kw: int = 0,
        lapsed_kw: int = 0,
        buying_kw: int = 0,
        selling_kw: int = 0,
        purchases: int = 0,
        rights: dict[int, int] | None = None,
    ) -> None:
        self.held_kw = held_kw
        """Awarded, plus bought, less sold. Lapsing does not lower it."""
        self.lapsed_kw = lapsed_kw
        self.buying_kw = buying_kw
        self.selling_kw = selling_kw
        self.purchases = purchases
        self.rights = rights or {}
        """The volume that has not lapsed, by its clearing price."""

    @property
    def firm_kw(self) -> int:
        return self.held_kw - self.lapsed_kw

    def lowest_paid(self, volume_kw: int) -> tuple[Right, ...]:
        """The rights that go with this volume when it is sold or lapsed."""
        if len(self.rights) == 1:
            for only_cents in self.rights:
                return (Right(volume_kw, only_cents),)
        given: list[Right] = []
        for price_cents in sorted(self.rights):
            if part_kw := min(volume_kw, self.rights[price_cents]):
                given.append(Right(part_kw, price_cents))
                volume_kw -= part_kw
        return tuple(given)

    def add_right(self, volume_kw: int, price_cents: int) -> None:
        self.rights[price_cents] = self.rights.get(price_cents, 0) + volume_kw

    def remove_rights(self, rights: tuple[Right, ...]) -> None:
        for right in rights:
            price_cents = right.price_cents
            if left_kw := self.rights[price_cents] - right.volume_kw:
                self.rights[price_cents] = left_kw
            else:
                del self.rights[price_cents]


class Limit(Saveable):
    """A requirement, and the volume that meets it now."""

    FIELDS: ClassVar[dict[str, Any]] = {
        "service": str,
        "zone": str,
        "quality": str,
        "min_kw": int,
        "max_kw": int,
        "held_kw": int,
        "lapsed_kw": int,
    }

    def __init__(
        self,
        service: str,
        zone: str,
        quality: str,
        min_kw: int,
        max_kw: int,
        held_kw: int = 0,
        lapsed_kw: int = 0,
    ) -> None:
        self.service = service
        self.zone = zone
        self.quality = quality
        self.min_kw = min_kw
        self.max_kw = max_kw
        self.held_kw = held_kw
        self.lapsed_kw = lapsed_kw


class ZonalLimits(Headroom):
    """The limits that one product counts towards. Other qualities and bundles may share them."""

    def __init__(self, limits: list[Limit], identical_only: bool) -> None:
        self._identical_only = identical_only
        self._by_zone: dict[str, list[Limit]] = {}
        for limit in limits:
            self._by_zone.setdefault(intern(limit.zone), []).append(limit)
        self._system = self._of(OPERATOR)

    def count(self, zone: str, held_kw: int, lapsed_kw: int) -> None:
        """Keeps the totals in step with a change to a position in the zone."""
        for limit in self._of(zone):
            limit.held_kw += held_kw
            limit.lapsed_kw += lapsed_kw
        for limit in self._system:
            limit.held_kw += held_kw
            limit.lapsed_kw += lapsed_kw

    def room(self, from_zone: str, to_zone: str, left_kw: int, arrived_kw: int) -> int:
        """How much may change zone before a limit is broken, or a broken one gets worse."""
        if from_zone == to_zone:
            return UNLIMITED
        if from_zone == OPERATOR:
            room_kw = self._shortfall_kw(to_zone, left_kw, arrived_kw)
        elif self._identical_only:
            return 0
        else:
            room_kw = UNLIMITED
            for limit in self._of(from_zone):
                room_kw = min(room_kw, limit.held_kw - limit.lapsed_kw - left_kw - limit.min_kw)
        for limit in self._of(to_zone):
            room_kw = min(room_kw, limit.max_kw - (limit.held_kw - limit.lapsed_kw + arrived_kw))
        return room_kw

    def _shortfall_kw(self, zone: str, sold_kw: int, arrived_kw: int) -> int:
        """What the operator may sell into a zone. A lapse makes no shortfall: the FAM covers it."""
        missing = [limit.min_kw - limit.held_kw - sold_kw for limit in self._system]
        missing += [limit.min_kw - limit.held_kw - arrived_kw for limit in self._of(zone)]
        spare = [limit.max_kw - limit.held_kw - sold_kw for limit in self._system]
        return min(max(missing, default=0), min(spare, default=UNLIMITED))

    def _of(self, zone: str) -> list[Limit]:
        return self._by_zone.get(zone) or []
