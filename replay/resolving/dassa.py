"""Solving one of DASSA's lots again."""

from typing import NamedTuple

from gatebook.domain.dassa.auction import RecordClearing, frozen_lot
from gatebook.domain.dassa.lots import Allocation, Lot, Requirement
from gatebook.domain.dassa.outcomes import cost_as_bid
from gatebook.domain.quantities import EXACT_MONEY, MW
from gatebook.domain.venue import State
from gatebook.replay.resolving.rematches import Audit, Checks, Rematch, by_score

LOTS = "lots_solved_again"


class Score(NamedTuple):
    """What the auction minimises, in order. Equally good results may share ties differently."""

    shortfall_kw: int
    objective_millicents: int
    volume_kw: int

    def __str__(self) -> str:
        return (
            f"shortfall {MW.text(self.shortfall_kw)} MW, "
            f"objective {EXACT_MONEY.text(self.objective_millicents)}, "
            f"volume {MW.text(self.volume_kw)} MW"
        )


def solve_again(state: State, command: RecordClearing) -> Rematch:
    # Only this depth of check pays for loading the solver.
    from gatebook.engine.clearing.dassa import solve

    lot = frozen_lot(state.dassa, command.day, command.period, command.lot)
    allocation, _ = solve(lot)
    what = f"{command.lot} in period {command.period} of {command.day}"
    return Rematch(
        LOTS, what, score(lot, command.allocation), score(lot, allocation), command.report
    )


def score(lot: Lot, allocation: Allocation) -> Score:
    accepted = list(zip(lot.offers, allocation.accepted_kw, strict=True))
    zones = {offer.unit: offer.zone for offer in lot.offers}
    sold = [(offer.service, offer.zone, offer.quality, kw) for offer, kw in accepted]
    sold += [(each.bundle, zones[each.unit], "", each.volume_kw) for each in allocation.shares]
    shortfall_kw, objective = 0, sum(cost_as_bid(offer, kw) for offer, kw in accepted)
    for row in lot.requirements:
        total_kw = sum(kw for *kind, kw in sold if lot.counts(row, *kind))
        shortfall_kw += max(0, row.volume_kw - total_kw)
        objective -= _worth(row, total_kw)
    return Score(shortfall_kw, objective, sum(allocation.accepted_kw))


def _worth(row: Requirement, total_kw: int) -> int:
    worth = from_kw = 0
    for step in row.value:
        worth += step.price_cents * max(0, min(step.up_to_kw, total_kw) - from_kw)
        from_kw = step.up_to_kw
    return worth


def checks(audit: Audit) -> Checks:
    return {RecordClearing: by_score(audit, solve_again)}
