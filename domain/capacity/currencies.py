"""Auctions clear in euro. A sterling unit offers and is paid at the auction's fixed rate."""

from gatebook.domain.capacity.state import Capacity
from gatebook.domain.parties import Currency
from gatebook.domain.quantities import ONE, divide_half_even


def rate_for(capacity: Capacity, unit: str, pounds_per_euro_ppm: int) -> int:
    return pounds_per_euro_ppm if capacity.account_of(unit).currency is Currency.GBP else ONE


def from_euro(cents: int, rate_ppm: int) -> int:
    return divide_half_even(cents * rate_ppm, ONE)


def to_euro(cents: int, rate_ppm: int) -> int:
    return divide_half_even(cents * ONE, rate_ppm)
