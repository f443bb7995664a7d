"""Selecting a STAR auction's offers again."""

from gatebook.domain.star.outcomes import merit
from gatebook.domain.star.selection import RecordSelection, tender_of
from gatebook.domain.venue import State
from gatebook.replay.resolving.rematches import Audit, Checks, Rematch, by_score


def solve_again(state: State, command: RecordSelection) -> Rematch:
    # Only this depth of check pays for loading the solver.
    from gatebook.engine.clearing.star import solve

    tender = tender_of(state.star.auctions[command.auction])
    retained, _ = solve(tender)
    scores = merit(tender, command.retained), merit(tender, retained)
    what = f"STAR auction {command.auction}"
    return Rematch("star_auctions_solved_again", what, *scores, command.report)


def checks(audit: Audit) -> Checks:
    return {RecordSelection: by_score(audit, solve_again)}
