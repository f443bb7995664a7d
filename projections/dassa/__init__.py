"""DASSA's tables and views."""

from gatebook.projections.dassa import (
    auctions,
    bids,
    dispatches,
    holdings,
    orders,
    proposals,
    qualifications,
    register,
    requirements,
    restrictions,
    results,
    rules,
    settlement,
    trades,
)
from gatebook.projections.projection import Projection

projection = Projection(
    register.projection,
    trades.projection,
    holdings.projection,
    orders.projection,
    auctions.projection,
    results.projection,
    requirements.projection,
    bids.projection,
    proposals.projection,
    dispatches.projection,
    restrictions.projection,
    rules.projection,
    qualifications.projection,
    settlement.projection,
)
