"""The tables, views and notices of delivery and settlement."""

from gatebook.projections.curtailment.delivery import announcements, execution, reports
from gatebook.projections.projection import Projection

projection = Projection(execution.projection, reports.projection, announcements.projection)
