"""DASSA's tables and views."""

from gatebook.projections.dassa import (
    applications,
    auctions,
    bids,
    declarations,
    dispatches,
    grid,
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
    declarations.projection,
    dispatches.projection,
    grid.projection,
    restrictions.projection,
    rules.projection,
    qualifications.projection,
    applications.projection,
    settlement.projection,
)
