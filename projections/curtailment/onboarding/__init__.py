"""The market's host, and who may trade with which resources."""

from gatebook.projections.curtailment.onboarding import applications, assets, documents, host
from gatebook.projections.projection import Projection

projection = Projection(
    host.projection, applications.projection, documents.projection, assets.projection
)
