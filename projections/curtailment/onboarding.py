"""To be written."""

from gatebook.domain.curtailment import opening
from gatebook.domain.curtailment.onboarding.table import handlers
from gatebook.projections.projection import Projection

projection = Projection()
projection.ignores(*handlers.appliers, *opening.handlers.appliers)
