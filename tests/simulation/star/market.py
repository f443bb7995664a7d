"""What STAR brings to the simulator."""

from gatebook.domain.quantities import DAY, HOUR
from tests.simulation.star.checker import Checker
from tests.simulation.star.commands import Commands

__all__ = ["FIRST_DAYS", "JUMPS", "Checker", "Commands"]

FIRST_DAYS = ((2027, 3, 15), (2027, 10, 11), (2026, 12, 14))
"""Each is soon followed by a month's end, and by a clock change or holidays."""
JUMPS = (6 * HOUR, 5 * DAY, 60 * DAY)
