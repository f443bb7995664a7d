"""The capacity market's tables and views."""

from gatebook.projections.capacity import (
    auctions,
    projects,
    qualification,
    register,
    rules,
    secondary,
    settlement,
)
from gatebook.projections.projection import Projection

projection = Projection(
    rules.projection,
    register.projection,
    qualification.projection,
    auctions.projection,
    projects.projection,
    secondary.projection,
    settlement.projection,
)
