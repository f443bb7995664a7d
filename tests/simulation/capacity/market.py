"""What the capacity market brings to the simulator."""

from gatebook.domain.quantities import DAY
from tests.simulation.capacity.checker import Checker
from tests.simulation.capacity.commands import Commands

__all__ = ["FIRST_DAYS", "JUMPS", "Checker", "Commands"]

FIRST_DAYS = ((2027, 8, 2), (2027, 8, 23), (2028, 8, 21))
"""Each leaves time for an auction before the capacity year starts."""
JUMPS = (DAY, 30 * DAY, 200 * DAY)
