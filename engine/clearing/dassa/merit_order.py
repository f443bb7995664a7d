"""Clearing in integers alone, for the lots in which merit order is provably the best.

When any two requirements are nested or apart, and every step may be cut, the best allocation meets
the innermost minimum first, cheapest first. So its cost is a floor under the real one. If it cuts
an indivisible step, that step is tried both out and in, always going on from the lowest floor. The
first allocation to come up that cuts none is then the best there is.
"""

from heapq import heappop, heappush
from itertools import combinations
from math import inf
from typing import NamedTuple

from gatebook.domain.dassa.lots import Allocation, Lot
from gatebook.engine.clearing.dassa.tranches import Tranche, rows_by_offer

MOST_TRIALS = 400
"""Past this many, the lot is a hard knapsack, and the cutting planes of HiGHS are quicker."""


class _Trial(NamedTuple):
    """An allocation in merit order, with some tranches forced in or out. The best sorts first."""

    cost_millicents: int
    volume_kw: int
    turns: int
    accepted_kw: list[int]
    forced_kw: list[int]
    allowed_kw: list[int]


def by_merit_order(lot: Lot, curves: list[list[Tranche]]) -> Allocation | None:
    """The best allocation, or None if merit order cannot prove one."""
    if lot.bundles or any(row.value for row in lot.requirements):
        return None
    order = _MeritOrder(lot, curves)
    if not order.nested:
        return None
    trials: list[_Trial] = []
    choices = [([0] * len(curves), order.offered_kw)]
    for _ in range(MOST_TRIALS):
        for forced_kw, allowed_kw in choices:
            if trial := order.fill(forced_kw, allowed_kw):
                heappush(trials, trial)
        if not trials:
            break
        best = heappop(trials)
        cut = order.cut_by(best.accepted_kw)
        if cut is None:
            return Allocation(tuple(best.accepted_kw))
        choices = [
            (best.forced_kw, _with(best.allowed_kw, cut.offer, cut.from_kw)),
            (_with(best.forced_kw, cut.offer, cut.up_to_kw), best.allowed_kw),
        ]
    return None


def _with(volumes_kw: list[int], offer: int, volume_kw: int) -> list[int]:
    return [*volumes_kw[:offer], volume_kw, *volumes_kw[offer + 1 :]]


class _MeritOrder:
    def __init__(self, lot: Lot, curves: list[list[Tranche]]) -> None:
        self.curves = curves
        self.rows = rows_by_offer(lot)
        self.offered_kw = [curve[-1].up_to_kw if curve else 0 for curve in curves]
        self.maxima_kw = [inf if row.max_kw is None else row.max_kw for row in lot.requirements]
        self.capped = [[row for row in rows if self.maxima_kw[row] < inf] for rows in self.rows]
        ranked = sorted(tranche for curve in curves for tranche in curve)
        self.indivisible = [tranche for tranche in ranked if not tranche.divisible]
        self.paying = [tranche for tranche in ranked if tranche.price_cents < 0]

        scopes = [
            {offer for offer, rows in enumerate(self.rows) if row in rows}
            for row in range(len(lot.requirements))
        ]
        self.nested = all(
            one <= other or other <= one or not one & other
            for one, other in combinations(scopes, 2)
        )
        # What nobody offers is short in every allocation, so the rest is what must be met.
        self.minima = [
            (
                row,
                min(lot.requirements[row].volume_kw, sum(self.offered_kw[each] for each in scope)),
                [tranche for tranche in ranked if tranche.offer in scope],
            )
            for row, scope in sorted(enumerate(scopes), key=lambda pair: len(pair[1]))
        ]

    def fill(self, forced_kw: list[int], allowed_kw: list[int]) -> _Trial | None:
        """The best allocation if every step could be cut, or None if none meets every row."""
        accepted_kw = [0] * len(self.curves)
        totals_kw = [0] * len(self.maxima_kw)
        cost_millicents = turns = 0

        def take(tranches: list[Tranche], limits_kw: list[int], wanted_kw: int) -> int:
            nonlocal cost_millicents, turns
            for price_cents, turn, offer, _, up_to_kw, _ in tranches:
                if wanted_kw <= 0:
                    break
                taken_kw = min(min(up_to_kw, limits_kw[offer]) - accepted_kw[offer], wanted_kw)
                for row in self.capped[offer]:
                    taken_kw = min(taken_kw, int(self.maxima_kw[row]) - totals_kw[row])
                if taken_kw > 0:
                    accepted_kw[offer] += taken_kw
                    wanted_kw -= taken_kw
                    cost_millicents += price_cents * taken_kw
                    turns += turn * taken_kw
                    for row in self.rows[offer]:
                        totals_kw[row] += taken_kw
            return wanted_kw

        for offer, volume_kw in enumerate(forced_kw):
            if volume_kw and take(self.curves[offer], forced_kw, volume_kw):
                return None
        for row, minimum_kw, tranches in self.minima:
            if take(tranches, allowed_kw, minimum_kw - totals_kw[row]) > 0:
                return None
        take(self.paying, allowed_kw, sum(allowed_kw))
        return _Trial(cost_millicents, sum(accepted_kw), turns, accepted_kw, forced_kw, allowed_kw)

    def cut_by(self, accepted_kw: list[int]) -> Tranche | None:
        cut = (
            tranche
            for tranche in self.indivisible
            if tranche.from_kw < accepted_kw[tranche.offer] < tranche.up_to_kw
        )
        return next(cut, None)
