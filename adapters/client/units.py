"""Between what people write and the integers that commands and events carry. Nothing is rounded."""

from datetime import datetime
from decimal import Decimal

from gatebook.domain.quantities import MONEY, MW, TIME


def kw(megawatts: Decimal | int | str) -> int:
    return MW.parse(megawatts)


def cents(amount: Decimal | int | str) -> int:
    return MONEY.parse(amount)


def instant(time: datetime | str) -> int:
    """Takes a time with an offset."""
    return TIME.parse(datetime.fromisoformat(time) if isinstance(time, str) else time)


def mw(volume_kw: int) -> Decimal:
    return Decimal(MW.text(volume_kw))


def price(price_cents: int) -> Decimal:
    return Decimal(MONEY.text(price_cents))


def time_of(microseconds: int) -> datetime:
    return TIME.datetime(microseconds)
