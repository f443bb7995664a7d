"""What DASSA brings to the simulator."""

from tests.simulation.dassa.checker import Checker
from tests.simulation.dassa.commands import Commands

__all__ = ["Checker", "Commands"]
