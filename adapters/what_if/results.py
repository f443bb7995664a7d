"""What the markets' results have in common."""

from decimal import Decimal

from gatebook.adapters.tables import Cell
from gatebook.domain.quantities import FACTOR, MONEY, MW, Scale
from gatebook.domain.solving import SolverReport, SolveStatus


def exact(scale: Scale, count: int) -> Decimal:
    return Decimal(scale.text(count))


def mw(volume_kw: int) -> Decimal:
    return exact(MW, volume_kw)


def money(cents: int) -> Decimal:
    return exact(MONEY, cents)


def solver_facts(report: SolverReport) -> dict[str, Cell]:
    return {
        "optimal": report.status is SolveStatus.OPTIMAL,
        "status": report.status.value,
        "gap": exact(FACTOR, report.gap_ppm),
    }
