"""The tables and views that belong to no one market."""

from gatebook.projections.projection import Projection
from gatebook.projections.shared import entries, organisations, units, users

projection = Projection(
    organisations.projection, users.projection, units.projection, entries.projection
)
