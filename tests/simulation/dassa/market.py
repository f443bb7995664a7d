"""What DASSA brings to the simulator."""

from gatebook.domain.quantities import DAY, MINUTE
from tests.simulation.dassa.checker import Checker
from tests.simulation.dassa.commands import Commands

__all__ = ["FIRST_DAYS", "JUMPS", "Checker", "Commands"]

FIRST_DAYS = ((2027, 1, 11), (2027, 1, 29), (2027, 2, 26), (2027, 3, 26), (2027, 10, 29))
"""Most lead into a month's end, and the last two into a change of the clocks."""
JUMPS = (10 * MINUTE, DAY, 60 * DAY)
