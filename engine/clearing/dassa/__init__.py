"""Clears one lot of the DASSA auction. docs/dassa/clearing.md has the model and its tie-breaks."""

from gatebook.domain.dassa.lots import Allocation, Lot
from gatebook.domain.solving import SolverReport, SolveStatus
from gatebook.engine.clearing.dassa.merit_order import by_merit_order
from gatebook.engine.clearing.dassa.model import by_highs
from gatebook.engine.clearing.dassa.ties import share_ties
from gatebook.engine.clearing.dassa.tranches import contenders, tranches_of
from gatebook.engine.clearing.highs import TIME_LIMIT_SECONDS

__all__ = ["solve"]


def solve(
    lot: Lot, time_limit_seconds: float = TIME_LIMIT_SECONDS
) -> tuple[Allocation, SolverReport]:
    """Least shortfall, then least cost less value, then least volume, then least bundled."""
    curves = contenders(lot, tranches_of(lot))
    allocation = by_merit_order(lot, curves)
    report = SolverReport("merit order", SolveStatus.OPTIMAL, 0)
    if allocation is None:
        allocation, report = by_highs(lot, curves, time_limit_seconds)
    return share_ties(lot, curves, allocation), report
