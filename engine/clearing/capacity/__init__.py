"""Clears a capacity auction: the greatest net social welfare that its rules allow."""

import math
import time
from fractions import Fraction

from gatebook.domain.capacity.auction.constrained import ConstrainedRun
from gatebook.domain.capacity.auction.stack import Stack
from gatebook.domain.solving import SolverReport
from gatebook.engine.clearing.capacity.ceiling import Ceiling
from gatebook.engine.clearing.capacity.exact_fit import exact_fit
from gatebook.engine.clearing.capacity.merit_order import MeritOrder, Solution
from gatebook.engine.clearing.capacity.model import Model
from gatebook.engine.clearing.capacity.ties import break_ties
from gatebook.engine.clearing.highs import PROVEN, TIME_LIMIT_SECONDS, out_of_time

PROOF_MILLICENTS = 500
"""A result is optimal once no other can be better by more than half a cent."""


def solve(
    stack: Stack, time_limit_seconds: float = TIME_LIMIT_SECONDS
) -> tuple[tuple[int, ...], SolverReport]:
    """A volume for each step. They keep every rule, even when time runs out."""
    deadline = time.monotonic() + time_limit_seconds
    merit = MeritOrder(ConstrainedRun(stack))
    best, bound = _search(merit, deadline)
    best = break_ties(merit, best)
    reached = best.welfare_millicents
    if bound - reached <= PROOF_MILLICENTS:
        return best.cleared_kw, PROVEN
    return best.cleared_kw, out_of_time(reached, bound)


def _search(merit: MeritOrder, deadline: float) -> tuple[Solution, Fraction]:
    """The best result found, and a bound on the welfare of any.

    Tangents overstate demand, so HiGHS's bound holds. Each choice that it makes is valued exactly
    and gets tangents of its own, after which it is overstated no more.
    """
    run, best = merit.run, merit.first_solution()
    ceiling = Ceiling(run)
    bound = ceiling.welfare_millicents
    if (fit := exact_fit(merit, ceiling)) and fit.welfare_millicents > best.welfare_millicents:
        best = fit
    touched_kw = _first_tangents(run, ceiling.volume_kw) | _either_side(sum(best.cleared_kw))
    while bound - best.welfare_millicents > PROOF_MILLICENTS and time.monotonic() < deadline:
        model = Model(run, ceiling, best)
        for volume_kw in sorted(touched_kw):
            model.touch(volume_kw)
        chosen_kw, gain_millicents = model.propose(deadline)
        if math.isfinite(gain_millicents):
            bound = min(bound, best.welfare_millicents + Fraction(gain_millicents))
        found = None if chosen_kw is None else merit.complete(chosen_kw)
        if found is None:
            break
        fresh_kw = _either_side(sum(found.cleared_kw)) - touched_kw
        if found.welfare_millicents > best.welfare_millicents:
            best = found
        elif not fresh_kw:
            break
        touched_kw |= fresh_kw
    return best, bound


def _first_tangents(run: ConstrainedRun, centre_kw: int) -> set[int]:
    """One at each side of each corner, and many close to where the answer is likely to be."""
    near = {centre_kw + sign * 250 * 2**power for power in range(12) for sign in (-1, 0, 1)}
    corners = {kw for end_kw in (0, *run.curve.ends_kw) for kw in _either_side(end_kw)}
    return corners | {kw for kw in near if 0 < kw < run.curve.ends_kw[-1]}


def _either_side(volume_kw: int) -> set[int]:
    return {max(0, volume_kw - 1), volume_kw}
