"""Solving a capacity auction again."""

from typing import NamedTuple

from gatebook.domain.capacity.auction.clearing import RecordCapacityClearing, frozen_stack
from gatebook.domain.capacity.auction.outcomes import appraise
from gatebook.domain.capacity.auction.stack import Stack
from gatebook.domain.quantities import MONEY, MW
from gatebook.domain.venue import State
from gatebook.replay.resolving.rematches import Audit, Checks, Rematch, by_score


class Score(NamedTuple):
    """What the auction minimises, in order."""

    unmet_kw: int
    negative_welfare_cents: int

    def __str__(self) -> str:
        welfare = MONEY.text(-self.negative_welfare_cents)
        return f"unmet volume {MW.text(self.unmet_kw)} MW, welfare {welfare}"


def score(stack: Stack, cleared_kw: tuple[int, ...]) -> Score:
    outcome = appraise(stack, cleared_kw)
    return Score(sum(each.volume_kw for each in outcome.unmet), -outcome.welfare_cents)


def solve_again(state: State, command: RecordCapacityClearing) -> Rematch:
    # Only this depth of check pays for loading the solver.
    from gatebook.engine.clearing.capacity import solve

    stack = frozen_stack(state.capacity, command.auction, command.round)
    cleared_kw, _ = solve(stack)
    scores = score(stack, command.cleared_kw), score(stack, cleared_kw)
    what = f"capacity auction {command.auction}"
    return Rematch("capacity_auctions_solved_again", what, *scores, command.report)


def checks(audit: Audit) -> Checks:
    return {RecordCapacityClearing: by_score(audit, solve_again)}
