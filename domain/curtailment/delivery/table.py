"""Every command and event of delivery."""

from gatebook.domain.curtailment.delivery import completion, duties, execution, readings, reports
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.handlers import Handlers

handlers = Handlers[Curtailment](
    duties.handlers, execution.handlers, readings.handlers, reports.handlers, completion.handlers
)
