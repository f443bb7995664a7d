"""The tables and views of the flexibility market."""

from gatebook.projections.flex import auctions, bids, members, operations, results, rules, sites
from gatebook.projections.projection import Projection

projection = Projection(
    rules.projection,
    members.projection,
    sites.projection,
    auctions.projection,
    bids.projection,
    results.projection,
    operations.projection,
)
