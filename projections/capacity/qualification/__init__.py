"""Candidate units, and their way through qualification."""

from gatebook.projections.capacity.qualification import (
    applications,
    candidates,
    exceptions,
    extensions,
    results,
    reviews,
)
from gatebook.projections.projection import Projection

projection = Projection(
    candidates.projection,
    applications.projection,
    results.projection,
    exceptions.projection,
    reviews.projection,
    extensions.projection,
)
