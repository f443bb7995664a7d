"""Every command and event of trading."""

from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.curtailment.trading import orders, posting, results, timetable, verification
from gatebook.domain.handlers import Handlers

handlers = Handlers[Curtailment](
    posting.handlers, orders.handlers, timetable.handlers, results.handlers, verification.handlers
)
