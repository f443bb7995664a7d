"""What curtailment trading brings to the simulator."""

from gatebook.domain.quantities import DAY, HOUR
from tests.simulation.curtailment.checker import Checker
from tests.simulation.curtailment.commands import Commands

__all__ = ["FIRST_DAYS", "JUMPS", "Checker", "Commands"]

FIRST_DAYS = ((2027, 3, 25), (2027, 10, 28), (2026, 12, 22))
"""Each is soon followed by a month's end, and by a clock change or holidays."""
JUMPS = (4 * HOUR, 3 * DAY, 40 * DAY)
