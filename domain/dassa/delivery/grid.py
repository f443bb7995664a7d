"""The state of the grid: line limits for final assignment, and the figures behind compensation."""

from datetime import date

from msgspec.structs import replace

from gatebook.domain.dassa.delivery.events import (
    DeliveryCommand,
    DeliveryData,
    check_row_count,
    periods_in,
)
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import PUBLIC, Audience, Event, Events, Value
from gatebook.domain.names import OptionalLabel
from gatebook.domain.parties import User
from gatebook.domain.quantities import FACTOR, ONE, OUT_OF_RANGE, Cents, Kw, Ppm
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.units import check_not_negative

handlers = Handlers[Dassa]()

BAD_LINE_LIMIT = Ground("bad_line_limit", "A line limit is on a unit or on a zone, and not both.")


class SetLineLimit(DeliveryCommand, frozen=True):
    """Caps what a unit or a whole zone can provide of one service, or of each. No cap lifts it.

    Only final assignment heeds it. The auction and secondary trading do not.
    """

    day: date
    max_kw: Kw | None = None
    unit: OptionalLabel = ""
    zone: OptionalLabel = ""
    service: OptionalLabel = ""
    first_period: int = 1
    last_period: int | None = None


class LineLimitSet(DeliveryData, frozen=True):
    """A line limit, in place of any before. A zone's is public, and a unit's is its owner's."""

    day: date
    max_kw: Kw | None
    unit: OptionalLabel
    organisation: OptionalLabel
    zone: OptionalLabel
    service: OptionalLabel
    first_period: int
    last_period: int

    def disclosures(self) -> tuple[tuple[str, Event], ...]:
        return ((self.organisation or PUBLIC, self),)


@handlers.decides(SetLineLimit)
def set_line_limit(dassa: Dassa, command: SetLineLimit, sender: User) -> Events:
    parties, calendar = dassa.core.parties, dassa.record(command.day).calendar
    if bool(command.unit) == bool(command.zone):
        raise BAD_LINE_LIMIT()
    if command.zone:
        parties.check_zone(command.zone)
    if command.service:
        dassa.rules_on(command.day).service(command.service)
    check_not_negative(command.max_kw or 0)
    periods = periods_in(calendar, command.first_period, command.last_period)
    yield LineLimitSet(
        command.day,
        command.max_kw,
        command.unit,
        command.unit and parties.unit(command.unit).organisation,
        command.zone,
        command.service,
        periods[0],
        periods[-1],
    )


class Conditions(Value, frozen=True):
    """Balancing-market prices per MWh, and non-synchronous penetration from 0 to 1."""

    first_period: int = 1
    last_period: int | None = None
    imbalance_price_cents: Cents | None = None
    constrained_on_price_cents: Cents | None = None
    snsp_ppm: Ppm | None = None


class RecordConditions(DeliveryCommand, frozen=True):
    """Enters the figures that compensation can be linked to. One left out stays as it was."""

    independent = True
    day: date
    conditions: tuple[Conditions, ...]


class ConditionsRecorded(DeliveryData, frozen=True):
    """The state of the system in these periods."""

    audience = Audience.EVERYONE
    day: date
    conditions: tuple[Conditions, ...]


@handlers.decides(RecordConditions)
def record_conditions(dassa: Dassa, command: RecordConditions, sender: User) -> Events:
    calendar = dassa.record(command.day).calendar
    check_row_count(command.conditions)
    conditions = []
    for row in command.conditions:
        if row.snsp_ppm is not None and not 0 <= row.snsp_ppm <= ONE:
            raise OUT_OF_RANGE(value=f"An SNSP of {FACTOR.text(row.snsp_ppm)}", lowest=0, highest=1)
        last = periods_in(calendar, row.first_period, row.last_period)[-1]
        conditions.append(replace(row, last_period=last))
    yield ConditionsRecorded(command.day, tuple(conditions))
