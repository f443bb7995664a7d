"""The forecast of the system's non-synchronous penetration (SNSP)."""

from gatebook.domain.flex.dispatches import SnspForecast
from gatebook.domain.quantities import HALF_HOUR, Instant, Ppm
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PUBLIC, View, columns

projection = Projection()


class Snsp(Row):
    starts_at: Instant
    snsp_ppm: Ppm
    forecast_at: Instant


SNSP = projection.keeps(History("flex_snsp", Snsp, key=["starts_at"]))


@projection.on(SnspForecast)
def forecast(store: Store, event: SnspForecast) -> None:
    for at in range(event.starts_at, event.ends_at, HALF_HOUR):
        store.put(Snsp(at, event.snsp_ppm, store.at))


projection.shows(
    View(
        "flex_snsp",
        "The latest forecast of non-synchronous penetration for each half hour.",
        PUBLIC,
        SNSP,
        columns(SNSP),
        order_by=[SNSP.c.starts_at],
    )
)
