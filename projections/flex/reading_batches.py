"""The batches of meter readings that count. The readings themselves are kept outside the log."""

from datetime import date

from gatebook.domain.flex.assessments import ReadingsRecorded
from gatebook.domain.quantities import Instant
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, View, columns, entry_column

projection = Projection()


class ReadingBatch(Row):
    at: Instant
    organisation: str
    user: str
    digest: str
    first_day: date
    last_day: date
    sites: int
    readings: int


BATCHES = projection.keeps(History("flex_reading_batches", ReadingBatch, indexed=["organisation"]))


@projection.on(ReadingsRecorded)
def recorded(store: Store, event: ReadingsRecorded) -> None:
    source = (store.at, event.organisation, event.user, event.digest)
    store.add(ReadingBatch(*source, event.first_day, event.last_day, event.sites, event.readings))


projection.shows(
    View(
        "flex_reading_batches",
        "Each batch of meter readings: whose it is, its days, its size and its hash.",
        PRIVATE,
        BATCHES,
        [entry_column(BATCHES), *columns(BATCHES)],
    )
)
