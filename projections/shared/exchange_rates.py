"""The pounds per euro for each delivery day."""

from datetime import date

from gatebook.domain.calendar import days_from
from gatebook.domain.quantities import Instant, Ppm
from gatebook.domain.shared.exchange_rates import ExchangeRateSet
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PUBLIC, View, columns, entry_column

projection = Projection()


class ExchangeRate(Row):
    set_at: Instant
    day: date
    rate_ppm: Ppm


RATES = projection.keeps(History("exchange_rates", ExchangeRate, key=["day"]))


@projection.on(ExchangeRateSet)
def rate_set(store: Store, event: ExchangeRateSet) -> None:
    for day in days_from(event.first_day, event.last_day):
        store.put(ExchangeRate(store.at, day, event.rate_ppm))


projection.shows(
    View(
        "exchange_rates",
        "The pounds per euro for each delivery day.",
        PUBLIC,
        RATES,
        [entry_column(RATES), *columns(RATES)],
        order_by=[RATES.c.day],
    )
)
