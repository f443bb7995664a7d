"""Chooses among results of equal welfare. The merit order has settled the flexible ties."""

from collections import defaultdict
from collections.abc import Iterator

from gatebook.engine.clearing.capacity.merit_order import MeritOrder, Solution


def break_ties(merit: MeritOrder, best: Solution) -> Solution:
    """Each change adds a step or swaps one for a better, so the changes come to an end."""
    before = None
    while best != before:
        before = best
        for tied in _tied(merit):
            for entering in tied:
                best = next(_improvements(merit, best, entering, tied), best)
    return best


def _tied(merit: MeritOrder) -> list[list[int]]:
    """Inflexible steps of one price and one volume, the most favoured first."""
    steps, groups = merit.run.steps, defaultdict(list)
    for index in sorted(range(len(steps)), key=merit.ranks.__getitem__):
        if not steps[index].flexible and merit.run.limits_kw[index]:
            groups[steps[index].price_cents, steps[index].volume_kw].append(index)
    return list(groups.values())


def _improvements(
    merit: MeritOrder, best: Solution, entering: int, tied: list[int]
) -> Iterator[Solution]:
    """A step clears if demand wants all of it, or else in place of one that is less favoured."""
    run, step = merit.run, merit.run.steps[entering]
    if best.chosen_kw[entering] or not merit.is_next(entering, best.chosen_kw):
        return
    changes = [
        {entering: step.volume_kw, leaving: 0}
        for leaving in reversed(tied[tied.index(entering) + 1 :])
        if best.chosen_kw[leaving] > run.floors_kw[leaving]
        and not (run.follows(leaving + 1) and best.chosen_kw[leaving + 1])
    ]
    if sum(best.cleared_kw) + step.volume_kw <= run.curve.wanted_kw(step.price_cents):
        changes.insert(0, {entering: step.volume_kw})
    for change in changes:
        other = merit.complete([change.get(index, kw) for index, kw in enumerate(best.chosen_kw)])
        if other and other.welfare_millicents >= best.welfare_millicents:
            yield other
