"""An order, and the queue in which it rests."""

from datetime import date
from enum import StrEnum, auto
from typing import Any, ClassVar

import cython

from gatebook.domain.saving import Saveable


class Side(StrEnum):
    BUY = auto()
    SELL = auto()


# Looking a member up on its enumeration costs more than all the rest of a comparison.
BUY, SELL = Side.BUY, Side.SELL


class Condition(StrEnum):
    """How long an order lives: until the gate, until its expiry, or only as it arrives."""

    GTC = "GTC"
    GTD = "GTD"
    IOC = "IOC"
    FOK = "FOK"


GTC, GTD, IOC, FOK = Condition

ProductKey = tuple[date, int, str, str]
"""Day, period, service and quality."""


# The garbage collector would pause to walk a million orders. A book unlinks its own instead.
@cython.no_gc
@cython.cclass
class Order(Saveable):
    FIELDS: ClassVar[dict[str, Any]] = {
        "id": str,
        "organisation": str,
        "user": str,
        "unit": str,
        "zone": str,
        "product": ProductKey,
        "side": Side,
        "price_cents": int,
        "open_kw": int,
        "expires_at": int | None,
        "priority": int,
    }
    __slots__ = (*FIELDS, "ahead", "behind", "buying", "level")

    def __init__(
        self,
        order_id: str,
        organisation: str,
        user: str,
        unit: str,
        zone: str,
        product: ProductKey,
        side: Side,
        price_cents: int,
        open_kw: int,
        expires_at: int | None,
        priority: int,
    ) -> None:
        self.id = order_id
        self.organisation = organisation
        self.user = user
        self.unit = unit
        self.zone = zone
        self.product = product
        self.side = side
        self.buying = side is BUY
        self.price_cents = price_cents
        self.open_kw = open_kw
        self.expires_at = expires_at
        self.priority = priority
        """Unique in the venue. At one price, the lower number trades first."""
        self.level: Level | None = None
        """None only while an order that will not rest is being filled or cancelled."""
        self.ahead: Order | None = None
        self.behind: Order | None = None

    def rank(self) -> int:
        """The price, signed so that the better of two orders on one side is the lower."""
        return -self.price_cents if self.buying else self.price_cents

    def following(self) -> "Order | None":
        """The next in turn among its zone's orders on its side."""
        if self.behind is not None:
            return self.behind
        if self.level is None or self.level.worse is None:
            return None
        return self.level.worse.first


@cython.no_gc
@cython.cclass
class Level:
    """The queue of one zone's orders at one price, linked to the queues at the next prices."""

    __slots__ = ("better", "first", "last", "rank", "total_kw", "worse")

    def __init__(self, rank: int) -> None:
        self.rank = rank
        self.total_kw = 0
        self.first: Order | None = None
        self.last: Order | None = None
        self.better: Level | None = None
        self.worse: Level | None = None

    def append(self, order: Order) -> None:
        self.total_kw += order.open_kw
        order.level, order.ahead = self, self.last
        if self.last is None:
            self.first = order
        else:
            self.last.behind = order
        self.last = order

    def remove(self, order: Order) -> None:
        self.total_kw -= order.open_kw
        if order.ahead is None:
            self.first = order.behind
        else:
            order.ahead.behind = order.behind
        if order.behind is None:
            self.last = order.ahead
        else:
            order.behind.ahead = order.ahead
        order.level = None
        order.ahead = order.behind = None
