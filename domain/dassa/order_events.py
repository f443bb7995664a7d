"""What happens to orders. `books.py` applies each of these events."""

from datetime import date
from enum import StrEnum, auto

from gatebook.domain.book import Condition, Side
from gatebook.domain.dassa.messages import DassaEvent, DueCommand
from gatebook.domain.names import Label, OptionalLabel, Slug
from gatebook.domain.quantities import Cents, Instant, Kw


class ExpireOrder(DueCommand, frozen=True):
    """Cancels a GTD order at its expiry."""

    organisation: Slug
    order: Label


class OrderPlaced(DassaEvent, frozen=True):
    """An order was accepted. If it does not rest, it is filled or cancelled in this same entry."""

    organisation: Slug
    order: Label
    user: Slug
    unit: OptionalLabel
    zone: OptionalLabel
    day: date
    period: int
    service: Label
    quality: OptionalLabel
    side: Side
    price_cents: Cents
    volume_kw: Kw
    condition: Condition
    expires_at: Instant | None
    rests: bool


class OrderAmended(DassaEvent, frozen=True):
    """An order has a new price or open volume."""

    organisation: Slug
    order: Label
    price_cents: Cents
    volume_kw: Kw
    keeps_place: bool
    rests: bool


class Cancellation(StrEnum):
    REQUESTED = auto()
    BY_OPERATOR = auto()
    UNFILLED = auto()
    KILLED = auto()
    SELF_TRADE = auto()
    EXPIRED = auto()
    GATE_CLOSED = auto()
    UNCOVERED = auto()
    SUSPENDED = auto()
    DISCONNECTED = auto()


class OrderCancelled(DassaEvent, frozen=True):
    """What was still open of an order left the book."""

    organisation: Slug
    order: Label
    volume_kw: Kw
    reason: Cancellation
