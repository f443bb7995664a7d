"""To be written."""

from gatebook.projections.projection import Projection

projection = Projection()
