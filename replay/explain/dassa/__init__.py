"""DASSA's part of an explanation."""

from gatebook.replay.explain.dassa.causes import causes
from gatebook.replay.explain.dassa.provenance import trade_steps
from gatebook.replay.explain.enquiry import Market

MARKET = Market(causes, {"T": trade_steps}, daily_rates=True)
