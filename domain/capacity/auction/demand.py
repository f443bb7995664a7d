"""What capacity is worth under a sloping demand curve, with no rounding."""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise

from gatebook.domain.capacity.auction.terms import Corner


class DemandCurve:
    """Straight lines between corners. Nothing is worth anything past the last."""

    def __init__(self, corners: Sequence[Corner]) -> None:
        self._lines = [
            (left, right) for left, right in pairwise(corners) if left.volume_kw < right.volume_kw
        ]
        self.ends_kw = [right.volume_kw for _, right in self._lines]
        areas = (_area(left, right, right.volume_kw) for left, right in self._lines)
        self._before_millicents = list(accumulate(areas, initial=Fraction()))

    def worth_millicents(self, volume_kw: int) -> Fraction:
        """The area under the curve, up to this volume."""
        index = bisect_left(self.ends_kw, volume_kw)
        if index == len(self._lines):
            return self._before_millicents[-1]
        return self._before_millicents[index] + _area(*self._lines[index], volume_kw)

    def next_price_cents(self, volume_kw: int) -> Fraction:
        """The curve's mean price over the next kW."""
        return self.worth_millicents(volume_kw + 1) - self.worth_millicents(volume_kw)

    def wanted_kw(self, price_cents: int) -> int:
        """The volume in which every kW is worth this price or more."""
        for left, right in reversed(self._lines):
            if price_cents <= right.price_cents:
                return right.volume_kw
            if price_cents <= left.price_cents:
                width_kw = right.volume_kw - left.volume_kw
                fall = _fall_cents(left, right)
                # A kW is worth the price at its middle, so the crossing rounds to the nearest.
                reach = 2 * (left.price_cents - price_cents) * width_kw + fall
                return left.volume_kw + reach // (2 * fall)
        return 0


def _fall_cents(left: Corner, right: Corner) -> int:
    return left.price_cents - right.price_cents


def _area(left: Corner, right: Corner, up_to_kw: int) -> Fraction:
    along_kw, width_kw = up_to_kw - left.volume_kw, right.volume_kw - left.volume_kw
    triangle = Fraction(_fall_cents(left, right) * along_kw**2, 2 * width_kw)
    return left.price_cents * along_kw - triangle
