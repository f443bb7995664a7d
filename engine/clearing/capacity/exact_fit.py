"""When many inflexible steps share a price, finds some that add up to just what is needed.

That is a subset sum, which HiGHS is slow to hit to the kW. A fit that reaches the ceiling is
proven at once. Any other is only a place for the search to start from.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate, groupby

from gatebook.engine.clearing.capacity.ceiling import Ceiling
from gatebook.engine.clearing.capacity.merit_order import MeritOrder, Solution

_MOST_BITS = 2**30
"""The table of sums is never larger than this."""


def exact_fit(merit: MeritOrder, ceiling: Ceiling) -> Solution | None:
    run = merit.run
    ranges_kw = ceiling.ranges_kw(ceiling.welfare_millicents)
    volumes_kw = [low for low, _ in ranges_kw]
    tied = {
        index
        for index, (low, high) in enumerate(ranges_kw)
        if low < high and not run.steps[index].flexible
    }

    def fit(places: Iterable[int], lacking_kw: int, *, at_least: bool) -> None:
        """Only the cheapest are taken, as the dearer are in inner areas that are covered."""
        free = [index for index in places if index in tied and not volumes_kw[index]]
        price_cents = min((run.steps[index].price_cents for index in free), default=0)
        cheapest = (index for index in free if run.steps[index].price_cents == price_cents)
        units = [list(own) for _, own in groupby(cheapest, lambda index: run.steps[index].unit)]
        sizes_kw = [[run.steps[index].volume_kw for index in own] for own in units]
        for own, count in zip(units, _counts(sizes_kw, lacking_kw, at_least), strict=False):
            for index in own[:count]:
                volumes_kw[index] = run.steps[index].volume_kw

    for need in run.needs:
        fit(need.members, need.target_kw - need.covered_kw(volumes_kw), at_least=True)
    fit(sorted(tied), ceiling.volume_kw - sum(volumes_kw), at_least=False)
    ends = zip(run.steps, run.floors_kw, volumes_kw, strict=True)
    return merit.complete([floor_kw if step.flexible else kw for step, floor_kw, kw in ends])


def _counts(sizes_kw: Sequence[Sequence[int]], goal_kw: int, at_least: bool) -> list[int]:
    """How many steps each unit gives to the total nearest the goal. Bit n is set if n kW can be."""
    options_kw = [list(accumulate(own, initial=0)) for own in sizes_kw]
    width = goal_kw + max((own[-1] for own in options_kw), default=0) + 1
    if goal_kw <= 0 or width * (len(options_kw) + 1) > _MOST_BITS:
        return []
    sums, mask = [1], (1 << width) - 1
    for own in options_kw:
        reached = 0
        for kw in own:
            reached |= sums[-1] << kw
        sums.append(reached & mask)
    reached = sums.pop()
    total_kw = (reached & ((1 << goal_kw) - 1)).bit_length() - 1
    if above := reached >> goal_kw:
        over_kw = (above & -above).bit_length() - 1
        total_kw = goal_kw + over_kw if at_least or over_kw <= goal_kw - total_kw else total_kw
    counts = []
    for own, before in zip(reversed(options_kw), reversed(sums), strict=True):
        fits = (kw <= total_kw and before >> (total_kw - kw) & 1 for kw in own)
        counts.append(next(count for count, fitting in enumerate(fits) if fitting))
        total_kw -= own[counts[-1]]
    return counts[::-1]
