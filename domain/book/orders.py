"""An order, as the book sees it."""

from enum import StrEnum, auto

from msgspec import Struct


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


class Order(Struct, array_like=True, gc=False):
    id: str
    organisation: str
    zone: str
    side: Side
    price_cents: int
    open_kw: int
    priority: int
    """Unique in the venue. At one price, the lower number trades first."""

    @property
    def rank(self) -> int:
        """The price, signed so that the better of two orders on one side is the lower."""
        return -self.price_cents if self.side is BUY else self.price_cents
