"""Dispatch instructions."""

from gatebook.domain.dassa.delivery.dispatches import Dispatched
from gatebook.domain.quantities import Instant, Kw
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import (
    PRIVATE,
    View,
    columns,
)

projection = Projection()


class Dispatch(Row):
    instruction: str
    unit: str
    organisation: str
    starts_at: Instant
    ends_at: Instant
    output_kw: Kw
    issued_at: Instant


DISPATCHES = projection.keeps(History("dassa_dispatches", Dispatch))


@projection.on(Dispatched)
def dispatched(store: Store, event: Dispatched) -> None:
    store.add(
        Dispatch(
            event.instruction,
            event.unit,
            event.organisation,
            event.starts_at,
            event.ends_at,
            event.output_kw,
            event.issued_at,
        )
    )


projection.shows(
    View(
        "dispatches",
        "The outputs that units were instructed to hold.",
        PRIVATE,
        DISPATCHES,
        columns(DISPATCHES),
    )
)
