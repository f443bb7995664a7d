"""What every kind of delivery data does: it marks its days, and resettles them if it is late."""

from gatebook.domain.dassa.delivery import declarations, dispatches, frequency_events, grid, scalars
from gatebook.domain.dassa.delivery.events import DeliveryData, note_data
from gatebook.domain.dassa.settlement.runs import resettle
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events

handlers = Handlers[Dassa](
    declarations.handlers,
    dispatches.handlers,
    frequency_events.handlers,
    scalars.handlers,
    grid.handlers,
)


def _resettle_if_late(dassa: Dassa, event: DeliveryData) -> Events:
    return resettle(dassa, event.delivery_days())


for _kind in DeliveryData.__subclasses__():
    handlers.appliers.setdefault(_kind, note_data)
    handlers.follows(_kind)(_resettle_if_late)
