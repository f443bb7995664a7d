"""Once the inflexible steps are chosen, the best flexible volumes follow exactly, by merit."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from gatebook.domain.capacity.auction.constrained import ConstrainedRun
from gatebook.domain.capacity.auction.unconstrained import draw


class Solution(NamedTuple):
    """`chosen_kw` is what was settled before the flexible steps were filled."""

    chosen_kw: tuple[int, ...]
    cleared_kw: tuple[int, ...]
    welfare_millicents: Fraction


class MeritOrder:
    """Cheapest first, then clean, then shortest, then by lot, with a unit's steps in order."""

    def __init__(self, run: ConstrainedRun) -> None:
        self.run = run
        self.ranks = [
            (step.price_cents, not step.clean, step.years, draw(run.stack.seed, step))
            for step in run.steps
        ]
        waiting = list(self.ranks)
        for index in filter(run.follows, range(len(waiting))):
            waiting[index] = max(waiting[index - 1 : index + 1])
        self._order = sorted(range(len(waiting)), key=waiting.__getitem__)
        self._ordinary = [index for index in self._order if index not in run.last_resort]
        self._wanted_kw = [run.curve.wanted_kw(step.price_cents) for step in run.steps]
        self._in_area = {need.area: self._sorted(need.members) for need in run.needs}

    def _sorted(self, places: Iterable[int]) -> list[int]:
        return list(filter(set(places).__contains__, self._order))

    def complete(self, chosen_kw: Sequence[int]) -> Solution | None:
        """Covers the inner areas, then the outer, then demand. None if a rule is broken."""
        run, cleared_kw = self.run, list(chosen_kw)
        for need in run.needs:
            lacking_kw = need.target_kw - need.covered_kw(cleared_kw)
            exhausted = run.exhausted(need, chosen_kw)
            for index in self._in_area[need.area]:
                if lacking_kw > 0 and (exhausted or index not in run.last_resort):
                    lacking_kw -= self._fill(cleared_kw, index, lacking_kw)
            if lacking_kw > 0:
                return None
        total_kw = sum(cleared_kw)
        for index in self._ordinary:
            if total_kw >= self._wanted_kw[index]:
                break
            total_kw += self._fill(cleared_kw, index, self._wanted_kw[index] - total_kw)
        if run.broken_rule(cleared_kw):
            return None
        return Solution(tuple(chosen_kw), tuple(cleared_kw), run.welfare_millicents(cleared_kw))

    def _fill(self, cleared_kw: list[int], index: int, most_kw: int) -> int:
        if not (self.run.steps[index].flexible and self.is_next(index, cleared_kw)):
            return 0
        added_kw = min(most_kw, self.run.limits_kw[index] - cleared_kw[index])
        cleared_kw[index] += added_kw
        return added_kw

    def is_next(self, index: int, cleared_kw: Sequence[int]) -> bool:
        run = self.run
        return not run.follows(index) or cleared_kw[index - 1] == run.steps[index - 1].volume_kw

    def first_solution(self) -> Solution:
        """A result that keeps every rule, to stand if the solver has no time for a better."""
        run = self.run
        cleared_kw = [
            kw if step.flexible or kw == step.volume_kw else 0
            for step, kw in zip(run.steps, run.scheduled_kw, strict=True)
        ]
        for need in run.needs:
            lacking_kw = need.target_kw - need.covered_kw(cleared_kw)
            for index in self._sorted(need.ordinary) + self._sorted(need.last_resort):
                if lacking_kw > 0 or (need.last_resort and index not in run.last_resort):
                    room_kw = run.limits_kw[index] - cleared_kw[index]
                    in_part = run.steps[index].flexible and (
                        index in run.last_resort or not need.last_resort
                    )
                    added_kw = min(room_kw, lacking_kw) if in_part else room_kw
                    cleared_kw[index] += added_kw
                    lacking_kw -= added_kw
        for index in reversed(self._order):
            if run.needless(index, cleared_kw):
                cleared_kw[index] -= self._spare_kw(index, cleared_kw)
        exhausted = [need for need in run.needs if need.last_resort]
        forced = {index for need in exhausted for index in need.ordinary}
        chosen_kw = [
            run.floors_kw[index] if step.flexible and index not in forced else cleared_kw[index]
            for index, step in enumerate(run.steps)
        ]
        welfare = run.welfare_millicents(cleared_kw)
        return self.complete(chosen_kw) or Solution(tuple(cleared_kw), tuple(cleared_kw), welfare)

    def _spare_kw(self, index: int, cleared_kw: Sequence[int]) -> int:
        needs = (need for need in self.run.needs if index in need.last_resort)
        return min(
            [cleared_kw[index], *(need.covered_kw(cleared_kw) - need.target_kw for need in needs)]
        )
