"""A seller's meter readings. Only those of its traded half hours are taken."""

from collections import Counter, defaultdict
from datetime import date

from gatebook.domain.curtailment.delivery.duties import measure_soon, standing
from gatebook.domain.curtailment.delivery.execution import DELIVERY_FIXED
from gatebook.domain.curtailment.delivery.fulfilment import INTERVALS
from gatebook.domain.curtailment.delivery.state import Duty
from gatebook.domain.curtailment.messages import CurtailmentEvent, ParticipantCommand
from gatebook.domain.curtailment.resources import Metering
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Value
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import HALF_HOUR, HOUR, TIME, Instant, Kw, Wh
from gatebook.domain.refusals import Ground
from gatebook.domain.stages import check_count, check_gate

handlers = Handlers[Curtailment]()

BAD_PLANT_READING = Ground("bad_plant_reading", "The reading from {at} {problem}.")
NOTHING_TO_MEASURE = Ground(
    "nothing_to_measure", "You have no open trade that {resource} sold for {day}."
)

MOST_READINGS = 3000
MOST_WATTS = 10**10


class PlantReading(Value, frozen=True):
    """Net export, negative for import, in the minute or half hour that the resource is metered by.
    It is given either as average power or as energy."""

    starts_at: Instant
    export_kw: Kw | None = None
    export_wh: Wh | None = None

    def watts(self, metering: Metering) -> int:
        if self.export_kw is not None:
            return 1000 * self.export_kw
        return (self.export_wh or 0) * (HOUR // INTERVALS[metering])


class SubmitCurtailmentReadings(ParticipantCommand, frozen=True):
    """Gives readings of one's own resource. One for the same time replaces the earlier."""

    resource: Label
    readings: tuple[PlantReading, ...]


class PlantReadingsTaken(CurtailmentEvent, frozen=True):
    """These are the readings that were new or changed, and in a traded half hour."""

    organisation: Slug
    day: date
    resource: Label
    metering: Metering
    readings: tuple[PlantReading, ...]


@handlers.decides(SubmitCurtailmentReadings)
def submit_readings(
    market: Curtailment, command: SubmitCurtailmentReadings, sender: User
) -> Events:
    resource = command.resource
    check_count("readings in a command", len(command.readings), MOST_READINGS)
    for at, count in Counter(each.starts_at for each in command.readings).items():
        if count > 1:
            raise BAD_PLANT_READING(at=TIME.text(at), problem="is given twice")
    by_day = defaultdict[date, list[PlantReading]](list)
    for each in command.readings:
        by_day[market.rulebook.day_of(each.starts_at)].append(each)
    taken = []
    for day, readings in by_day.items():
        duty = market.delivery.duty(day, resource)
        if duty is None or duty.organisation != sender.organisation:
            raise NOTHING_TO_MEASURE(resource=resource, day=day)
        news = _news(market, duty, readings)
        if news and not any(map(market.delivery.disputed, duty.trades)):
            check_gate(f"readings of {resource} on {day}", market.core.now, duty.readings_due_at)
        if duty.fixed and any(each.starts_at in duty.export_watts for each in news):
            raise DELIVERY_FIXED(resource=resource, day=day, what="readings")
        taken.append(PlantReadingsTaken(duty.organisation, day, resource, duty.metering, news))
    yield from taken


def _news(
    market: Curtailment, duty: Duty, readings: list[PlantReading]
) -> tuple[PlantReading, ...]:
    interval = INTERVALS[duty.metering]
    name = "half hour" if interval == HALF_HOUR else "minute"
    off_interval = f"must start on the {name}, as the resource is metered by the {name}"
    for each in readings:
        has_one_value = (each.export_kw is None) != (each.export_wh is None)
        conditions = {
            "needs either MW or kWh": has_one_value,
            off_interval: not each.starts_at % interval,
            "is for a time that is not over": each.starts_at + interval <= market.core.now,
            "is beyond 10,000 MW": abs(each.watts(duty.metering)) <= MOST_WATTS,
        }
        BAD_PLANT_READING.check(conditions, at=TIME.text(each.starts_at))
    traded = {each.starts_at for trade in standing(market, duty) for each in trade.half_hours}
    return tuple(
        each
        for each in readings
        if each.starts_at - each.starts_at % HALF_HOUR in traded
        and duty.export_watts.get(each.starts_at) != each.watts(duty.metering)
    )


@handlers.applies(PlantReadingsTaken)
def readings_taken(market: Curtailment, event: PlantReadingsTaken) -> None:
    duty = market.delivery.days[event.day].duties[event.resource]
    duty.export_watts |= {each.starts_at: each.watts(event.metering) for each in event.readings}
    if event.readings:
        measure_soon(market, event.day, event.resource)
