"""Each unit's notifications, availability and scalars, as they stand after corrections."""

from gatebook.domain.dassa.delivery import scalars
from gatebook.domain.dassa.delivery.declarations import AvailabilityDeclared, OutputNotified
from gatebook.domain.quantities import Kw, Ppm
from gatebook.projections.dassa.spans import Span, overlay, span
from gatebook.projections.history import History
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, View, columns

projection = Projection()


class Notification(Span):
    unit: str
    organisation: str
    output_kw: Kw


class Availability(Span):
    unit: str
    organisation: str
    service: str
    volume_kw: Kw


class Scalar(Span):
    unit: str
    organisation: str
    scalar: scalars.Scalar
    service: str
    value_ppm: Ppm


NOTIFICATIONS = projection.keeps(
    History("dassa_notifications", Notification, key=["day", "unit"], indexed=["day"])
)
AVAILABILITY = projection.keeps(
    History("dassa_availability", Availability, key=["day", "unit", "service"], indexed=["day"])
)
SCALARS = projection.keeps(
    History("dassa_scalars", Scalar, key=["day", "unit", "scalar"], indexed=["day"])
)


@projection.on(OutputNotified)
def notified(store: Store, event: OutputNotified) -> None:
    for row in event.notifications:
        periods = span(store, event.day, row.first_period, row.last_period)
        new = Notification(*periods, event.unit, event.organisation, row.output_kw)
        overlay(store, new, store.all(Notification, event.day, event.unit))


@projection.on(AvailabilityDeclared)
def declared(store: Store, event: AvailabilityDeclared) -> None:
    for row in event.availability:
        periods = span(store, event.day, row.first_period, row.last_period)
        new = Availability(*periods, event.unit, event.organisation, row.service, row.volume_kw)
        overlay(store, new, store.all(Availability, event.day, event.unit, row.service))


@projection.on(scalars.ScalarSet)
def scalar_set(store: Store, event: scalars.ScalarSet) -> None:
    periods, service = span(store, event.day, event.first_period, event.last_period), event.service
    new = Scalar(*periods, event.unit, event.organisation, event.scalar, service, event.value_ppm)
    earlier = store.all(Scalar, event.day, event.unit, event.scalar.value)
    overlay(store, new, (each for each in earlier if service in ("", each.service)))


def _view(name: str, summary: str, history: History) -> View:
    order = [history.c[field] for field in (*history.key, "first_period")]
    return View(name, summary, PRIVATE, history, columns(history), order_by=order)


projection.shows(
    _view("notifications", "The output that each unit plans, by span of periods.", NOTIFICATIONS),
    _view("availability", "What each unit declares that it can provide.", AVAILABILITY),
    _view("scalars", "Performance scalars. One for a service comes before one for all.", SCALARS),
)
