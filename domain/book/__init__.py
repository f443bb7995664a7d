"""A price-time order book in which whole zones can be passed over."""

from gatebook.domain.book.matching import Fill, Room, Sweep, crossed_pair, sweep
from gatebook.domain.book.orders import Condition, Order, Side
from gatebook.domain.book.queues import Book

__all__ = ["Book", "Condition", "Fill", "Order", "Room", "Side", "Sweep", "crossed_pair", "sweep"]
