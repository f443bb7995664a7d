"""The tables and views of the flexibility market."""

from gatebook.projections.flex import market, operations
from gatebook.projections.projection import Projection

projection = Projection(market.projection, operations.projection)
