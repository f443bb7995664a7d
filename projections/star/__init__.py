"""The tables and views of STAR."""

from gatebook.projections.projection import Projection

projection = Projection()
