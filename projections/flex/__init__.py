"""The tables and views of the flexibility market."""

from gatebook.projections.flex import (
    activations,
    assets,
    auctions,
    bids,
    forecasts,
    members,
    notices,
    reading_batches,
    register,
    results,
    rules,
    sites,
)
from gatebook.projections.projection import Projection

# A notice is worded from the row that its event has just made, so notices come last.
projection = Projection(
    rules.projection,
    members.projection,
    sites.projection,
    auctions.projection,
    bids.projection,
    results.projection,
    register.projection,
    activations.projection,
    assets.projection,
    forecasts.projection,
    reading_batches.projection,
    notices.projection,
)
