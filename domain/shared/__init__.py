"""The commands and events that belong to no one market."""

from gatebook.domain.core import Core
from gatebook.domain.handlers import Handlers
from gatebook.domain.shared import (
    cycles,
    disputes,
    exchange_rates,
    lifecycle,
    notices,
    organisations,
    payments,
    runs,
    units,
    users,
)

handlers = Handlers[Core](
    lifecycle.handlers,
    organisations.handlers,
    users.handlers,
    units.handlers,
    exchange_rates.handlers,
    runs.handlers,
    cycles.handlers,
    payments.handlers,
    disputes.handlers,
    notices.handlers,
)
