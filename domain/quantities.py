"""Integers inside, exact decimals outside.

Power is counted in kW, energy in Wh, prices and money in cents, factors in millionths and time in
UTC microseconds. The annotation on each type tells the adapters how people write it.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import groupby
from typing import Annotated

from gatebook.domain.refusals import Ground

NOT_A_NUMBER = Ground("not_a_number", "{value} is not a finite number.")
OUT_OF_RANGE = Ground("out_of_range", "{value} is outside the range from {lowest} to {highest}.")
PRICE_OFF_TICK = Ground("price_off_tick", "The price {value} is not a multiple of {step}.")
VOLUME_OFF_STEP = Ground("volume_off_step", "{value} MW is not a multiple of {step} MW.")
TOO_PRECISE = Ground("too_precise", "{value} is not a multiple of {step}.")
NO_TIME_ZONE = Ground("no_time_zone", "The time {value} needs an offset, such as Z or +01:00.")


@dataclass(frozen=True)
class Scale:
    """How an integer is written as a decimal."""

    unit: str
    places: int
    shown_places: int
    whole_digits: int
    too_fine: Ground

    def parse(self, value: Decimal | int | str) -> int:
        """The integer that is exactly `value`. Nothing is ever rounded to fit."""
        try:
            number = Decimal(value)
        except ArithmeticError:
            raise NOT_A_NUMBER(value=_shortened(value)) from None
        if not number.is_finite():
            raise NOT_A_NUMBER(value=_shortened(value))
        if not number:
            return 0
        # The exponent is checked first, so that 1e999999999 is never multiplied out.
        if number.adjusted() >= self.whole_digits:
            highest = self.text(10 ** (self.whole_digits + self.places) - 1)
            raise OUT_OF_RANGE(value=_shortened(value), lowest=f"-{highest}", highest=highest)
        exact = number.quantize(Decimal(1).scaleb(-self.places))
        if exact != number:
            raise self.too_fine(value=_shortened(value), step=self.text(1))
        return int(exact.scaleb(self.places))

    def text(self, count: int) -> str:
        digits = str(abs(count)).zfill(self.places + 1)
        fraction = digits[-self.places :].rstrip("0").ljust(self.shown_places, "0")
        whole = ("-" if count < 0 else "") + digits[: -self.places]
        return f"{whole}.{fraction}" if fraction else whole


def _shortened(value: object) -> str:
    text = str(value)
    return text if len(text) <= 40 else text[:40] + "..."


MW = Scale("MW", 3, 0, 9, VOLUME_OFF_STEP)
KWH = Scale("kWh", 3, 0, 12, TOO_PRECISE)
MONEY = Scale("currency", 2, 2, 12, PRICE_OFF_TICK)
EXACT_MONEY = Scale("currency", 5, 2, 13, TOO_PRECISE)
FACTOR = Scale("factor", 6, 0, 6, TOO_PRECISE)
ONE = 1_000_000

SECOND = 1_000_000
MINUTE = 60 * SECOND
HALF_HOUR = 30 * MINUTE
HOUR = 60 * MINUTE
DAY = 24 * HOUR
NEVER = 2**62

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
FIRST_YEAR, LAST_YEAR = 1971, 2199


class Timeline:
    """How UTC microseconds are written as ISO 8601."""

    def parse(self, value: datetime) -> int:
        if value.tzinfo is None:
            raise NO_TIME_ZONE(value=value.isoformat())
        if not FIRST_YEAR <= value.year <= LAST_YEAR:
            raise OUT_OF_RANGE(value=value.isoformat(), lowest=FIRST_YEAR, highest=LAST_YEAR)
        return (value - _EPOCH) // _MICROSECOND

    def datetime(self, instant: int) -> datetime:
        return _EPOCH + timedelta(0, 0, instant)

    def text(self, instant: int) -> str:
        return self.datetime(instant).isoformat().replace("+00:00", "Z")

    def __repr__(self) -> str:
        return "TIME"


TIME = Timeline()

Kw = Annotated[int, MW]
Wh = Annotated[int, KWH]
Cents = Annotated[int, MONEY]
Millicents = Annotated[int, EXACT_MONEY]
"""A price in cents per MW times a volume in kW: money that has not been rounded yet."""
Ppm = Annotated[int, FACTOR]
Instant = Annotated[int, TIME]


def shown_name(field: str) -> str:
    """A field's name without its integer unit: `price_cents` is `price`, `volume_kw` is `mw`."""
    name = re.sub(r"_(cents|millicents|ppm)$", "", re.sub(r"_kw$", "_mw", field))
    name = re.sub(r"_wh$", "_kwh", name)
    return "mw" if field == "volume_kw" else name


def divide_half_even(numerator: int, denominator: int) -> int:
    """The nearest integer to the quotient, for a positive denominator. Halves go to the even."""
    quotient, remainder = divmod(numerator, denominator)
    twice = 2 * remainder
    return quotient + (twice > denominator or (twice == denominator and quotient % 2 == 1))


def share_pro_rata(total: int, weights: list[int]) -> list[int]:
    """Splits `total` by weight. What is left goes to the largest remainders, earliest first."""
    whole = sum(weights)
    if not whole:
        return [0] * len(weights)
    shares = [total * weight // whole for weight in weights]
    by_remainder = sorted(range(len(weights)), key=lambda index: -(total * weights[index] % whole))
    for index in by_remainder[: total - sum(shares)]:
        shares[index] += 1
    return shares


def fill_in_merit_order(total_kw: int, ranked: Iterable[tuple[int, int]]) -> list[int]:
    """What is taken of each price and volume, given best first. Those at one price share."""
    taken_kw: list[int] = []
    for _, tied in groupby(ranked, lambda each: each[0]):
        volumes_kw = [volume_kw for _, volume_kw in tied]
        shared_kw = min(total_kw, sum(volumes_kw))
        taken_kw += share_pro_rata(shared_kw, volumes_kw)
        total_kw -= shared_kw
    return taken_kw
