"""The tables and views of STAR."""

from gatebook.projections.projection import Projection
from gatebook.projections.star import (
    auctions,
    breaches,
    notices,
    offers,
    register,
    results,
    rules,
    suppliers,
)

projection = Projection(
    rules.projection,
    suppliers.projection,
    auctions.projection,
    offers.projection,
    breaches.projection,
    results.projection,
    register.projection,
    notices.projection,
)
