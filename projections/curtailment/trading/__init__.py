"""The views and notices of trading and verification."""

from gatebook.projections.curtailment.trading import (
    days,
    lists,
    notices,
    opportunities,
    orders,
    traded_lists,
    trades,
)
from gatebook.projections.projection import Projection

# Opportunities are cleared by the old master list, and notices read what the rest have kept.
_PARTS = (days, opportunities, lists, orders, trades, traded_lists, notices)

projection = Projection(*(part.projection for part in _PARTS))
