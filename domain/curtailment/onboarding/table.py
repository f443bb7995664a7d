"""Every command and event of onboarding."""

from gatebook.domain.curtailment.onboarding import applications, assets, documents, eligibility
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.handlers import Handlers

handlers = Handlers[Curtailment](
    documents.handlers, applications.handlers, assets.handlers, eligibility.handlers
)
