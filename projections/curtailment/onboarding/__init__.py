"""The market's rules and host, and who may trade with which resources."""

from gatebook.projections.curtailment.onboarding import applications, assets, documents, opening
from gatebook.projections.projection import Projection

projection = Projection(
    opening.projection, applications.projection, documents.projection, assets.projection
)
