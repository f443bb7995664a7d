"""A price-time order book in which whole zones can be passed over."""

from gatebook.domain.book.matching import Fill, Headroom, Sweep, crossed_pair, sweep
from gatebook.domain.book.orders import BUY, FOK, GTC, GTD, IOC, SELL, Condition, Order, Side
from gatebook.domain.book.queues import Book

__all__ = [
    "BUY",
    "FOK",
    "GTC",
    "GTD",
    "IOC",
    "SELL",
    "Book",
    "Condition",
    "Fill",
    "Headroom",
    "Order",
    "Side",
    "Sweep",
    "crossed_pair",
    "sweep",
]
