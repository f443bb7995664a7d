"""Frequency events, and how each unit responded."""

from datetime import date

from gatebook.domain.dassa.delivery.dispatches import check_past, check_storage, days_touched
from gatebook.domain.dassa.delivery.events import DeliveryCommand, DeliveryData, check_row_count
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Value
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import Instant, Kw
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.units import check_not_negative

handlers = Handlers[Dassa]()

REPEATED_RESPONSE = Ground("repeated_response", "{unit} has two responses for {service}.")


class Response(Value, frozen=True):
    """What a unit should have delivered of a service, and what it did."""

    unit: Label
    service: Label
    expected_kw: Kw
    delivered_kw: Kw
    depleted: bool = False


class RecordFrequencyEvent(DeliveryCommand, frozen=True):
    """Records responses to an event. The start time names the event, so a resend corrects it.

    `depleted` says that responding ran a storage unit down, which starts its grace period.
    """

    independent = True
    starts_at: Instant
    ends_at: Instant
    responses: tuple[Response, ...]


class Responded(DeliveryData, frozen=True):
    """One unit's response to a frequency event, in place of any before for that service."""

    starts_at: Instant
    ends_at: Instant
    unit: Label
    organisation: Slug
    service: Label
    expected_kw: Kw
    delivered_kw: Kw
    depleted: bool
    days: tuple[date, ...]

    def delivery_days(self) -> tuple[date, ...]:
        return self.days


@handlers.decides(RecordFrequencyEvent)
def record_frequency_event(dassa: Dassa, command: RecordFrequencyEvent, sender: User) -> Events:
    starts_at, ends_at = command.starts_at, command.ends_at
    check_past(dassa, starts_at)
    # A correction may take a depletion back, so every response bears on the days of a grace period.
    days = days_touched(dassa, starts_at, ends_at, with_grace=True)
    check_row_count(command.responses)
    units = [dassa.core.parties.unit(response.unit) for response in command.responses]
    seen: set[tuple[str, str]] = set()
    for unit, response in zip(units, command.responses, strict=True):
        if (unit.id, response.service) in seen:
            raise REPEATED_RESPONSE(unit=unit.id, service=response.service)
        seen.add((unit.id, response.service))
        dassa.rules_on(days[0]).service(response.service)
        check_not_negative(min(response.expected_kw, response.delivered_kw))
        if response.depleted:
            check_storage(unit)
    for unit, response in zip(units, command.responses, strict=True):
        yield Responded(
            starts_at,
            ends_at,
            unit.id,
            unit.organisation,
            response.service,
            response.expected_kw,
            response.delivered_kw,
            response.depleted,
            days,
        )
