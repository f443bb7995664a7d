"""Performance scalars. The operator works them out, and until it enters one, each is 1."""

from datetime import date
from enum import StrEnum, auto

from gatebook.domain.calendar import days_from
from gatebook.domain.dassa.delivery.events import DeliveryCommand, DeliveryData, periods_in
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, OptionalLabel, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import FACTOR, ONE, OUT_OF_RANGE, Ppm

handlers = Handlers[Dassa]()

HIGHEST_SCALAR = 2


class Scalar(StrEnum):
    AVAILABILITY = auto()
    EVENT = auto()


class SetScalar(DeliveryCommand, frozen=True):
    """Sets a unit's scalar for a day, or for each up to `last_day`: for one service, or for all."""

    independent = True
    unit: Label
    scalar: Scalar
    value_ppm: Ppm
    day: date
    last_day: date | None = None
    service: OptionalLabel = ""
    first_period: int = 1
    last_period: int | None = None


class ScalarSet(DeliveryData, frozen=True):
    """A unit's scalar for these periods, in place of any before."""

    unit: Label
    organisation: Slug
    scalar: Scalar
    value_ppm: Ppm
    day: date
    service: OptionalLabel
    first_period: int
    last_period: int


@handlers.decides(SetScalar)
def set_scalar(dassa: Dassa, command: SetScalar, sender: User) -> Events:
    unit = dassa.core.parties.unit(command.unit)
    if not 0 <= command.value_ppm <= HIGHEST_SCALAR * ONE:
        raise OUT_OF_RANGE(value=FACTOR.text(command.value_ppm), lowest=0, highest=HIGHEST_SCALAR)
    spans = {}
    for day in days_from(command.day, command.last_day or command.day):
        calendar = dassa.record(day).calendar
        spans[day] = periods_in(calendar, command.first_period, command.last_period)
        if command.service:
            dassa.rules_on(day).service(command.service)
    for day, periods in spans.items():
        yield ScalarSet(
            unit.id,
            unit.organisation,
            command.scalar,
            command.value_ppm,
            day,
            command.service,
            periods[0],
            periods[-1],
        )
