"""Selects STAR's offers at the least total cost, and tells the losers how far off they were."""

from gatebook.engine.clearing.star.price_indicators import indicators
from gatebook.engine.clearing.star.selection import solve

__all__ = ["indicators", "solve"]
