"""An order, as the book sees it."""

from enum import StrEnum, auto

from msgspec import Struct


class Side(StrEnum):
    BUY = auto()
    SELL = auto()


class Condition(StrEnum):
    """How long an order lives: until the gate, until its expiry, or only as it arrives."""

    GTC = "GTC"
    GTD = "GTD"
    IOC = "IOC"
    FOK = "FOK"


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
        return -self.price_cents if self.side is Side.BUY else self.price_cents
