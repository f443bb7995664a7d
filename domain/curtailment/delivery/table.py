"""Every command and event of delivery."""

from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.handlers import Handlers

handlers = Handlers[Curtailment]()
