"""The tables, views and notices of delivery and settlement."""

from gatebook.projections.curtailment.delivery import execution, notices, reports
from gatebook.projections.projection import Projection

projection = Projection(execution.projection, reports.projection, notices.projection)
