"""The commands and events that belong to no one market."""

from gatebook.domain.core import Core
from gatebook.domain.handlers import Handlers
from gatebook.domain.shared import lifecycle, organisations, units, users

handlers = Handlers[Core](
    lifecycle.handlers, organisations.handlers, users.handlers, units.handlers
)
