"""What the flexibility market brings to the simulator."""

from gatebook.domain.quantities import DAY, HOUR
from tests.simulation.flex.checker import Checker
from tests.simulation.flex.commands import Commands

__all__ = ["FIRST_DAYS", "JUMPS", "Checker", "Commands"]

FIRST_DAYS = ((2027, 3, 20), (2027, 10, 22), (2026, 12, 19))
"""Each is soon followed by a month's end, and by a clock change or holidays."""
JUMPS = (6 * HOUR, 3 * DAY, 60 * DAY)
