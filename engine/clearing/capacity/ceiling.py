"""An exact ceiling on welfare, and the steps that it settles before HiGHS is asked.

Put any price on capacity, and one no lower in each area. Welfare cannot then exceed the surplus
of demand and of every step at those prices, less what the areas' premiums cost. A step can stray
from its best volume only as far as a known result is below that ceiling.
"""

from bisect import bisect_left
from fractions import Fraction
from math import ceil, floor

from gatebook.domain.capacity.auction.constrained import ConstrainedRun
from gatebook.domain.capacity.auction.stack import enclosing


class Ceiling:
    """The prices are those of the auction with every step flexible, which makes it tight."""

    def __init__(self, run: ConstrainedRun) -> None:
        self._run = run
        self._floors_kw, self._limits_kw = _outer_ranges(run)
        marginal_cents, covering_kw = self._cover()
        self.price_cents = self._crossing_cents(covering_kw)
        self.volume_kw = run.curve.wanted_kw(self.price_cents)
        self.welfare_millicents = (
            run.curve.worth_millicents(self.volume_kw) - self.price_cents * self.volume_kw
        )
        self._margins_cents = [self.price_cents - step.price_cents for step in run.steps]
        for need in run.needs:
            around = enclosing(run.stack.constraints, need.area)[1:]
            outer_cents = max([self.price_cents, *(marginal_cents.get(area, 0) for area in around)])
            premium_cents = max(0, marginal_cents[need.area] - outer_cents)
            self.welfare_millicents -= premium_cents * need.target_kw
            for index in need.members:
                self._margins_cents[index] += premium_cents
        ends = zip(self._margins_cents, self._floors_kw, self._limits_kw, strict=True)
        self.welfare_millicents += sum(
            max(margin * low, margin * high) for margin, low, high in ends
        )

    def _cover(self) -> tuple[dict[str, int], list[int]]:
        """The dearest price that each area needs, and the volumes that cover them all."""
        steps, volumes_kw = self._run.steps, list(self._floors_kw)
        marginal_cents = {need.area: 0 for need in self._run.needs}
        for need in self._run.needs:
            lacking_kw = need.target_kw - need.covered_kw(volumes_kw)
            for index in sorted(need.members, key=lambda index: steps[index].price_cents):
                if (added_kw := min(lacking_kw, self._limits_kw[index] - volumes_kw[index])) > 0:
                    volumes_kw[index] += added_kw
                    lacking_kw -= added_kw
                    marginal_cents[need.area] = steps[index].price_cents
        return marginal_cents, volumes_kw

    def _crossing_cents(self, covering_kw: list[int]) -> int:
        """The lowest price at which supply meets demand."""
        run = self._run
        ends = list(zip(run.steps, covering_kw, self._limits_kw, strict=True))

        def enough(cents: int) -> bool:
            supply_kw = sum(high if step.price_cents <= cents else low for step, low, high in ends)
            return supply_kw >= run.curve.wanted_kw(cents + 1)

        return bisect_left(range(run.stack.demand[0].price_cents), True, key=enough)

    def ranges_kw(self, reached_millicents: Fraction) -> list[tuple[int, int]]:
        """What each step may clear in a result that is as good as one already reached."""
        room, ranges = self.welfare_millicents - reached_millicents, []
        ends = zip(self._margins_cents, self._floors_kw, self._limits_kw, strict=True)
        for step, (margin, low, high) in zip(self._run.steps, ends, strict=True):
            least = max(low, ceil(high - room / margin)) if margin > 0 else low
            most = min(high, floor(low - room / margin)) if margin < 0 else high
            if not step.flexible:
                least, most = high if least > low else low, low if most < high else high
            ranges.append((least, most))
        return ranges


def _outer_ranges(run: ConstrainedRun) -> tuple[list[int], list[int]]:
    """A last resort is out of reach unless one of its areas is short of ordinary steps."""
    out_of_reach = run.last_resort.difference(*(need.last_resort for need in run.needs))
    limits_kw = [0 if index in out_of_reach else kw for index, kw in enumerate(run.limits_kw)]
    return list(run.floors_kw), limits_kw
