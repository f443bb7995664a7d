"""A trade puts a duty on the selling resource, which is forgotten with its last trade."""

from datetime import date

from gatebook.domain.curtailment.delivery.state import DeliveryDay, Duty
from gatebook.domain.curtailment.messages import MARKET, CurtailmentEvent, DueCommand
from gatebook.domain.curtailment.resources import Metering
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.curtailment.trades import CurtailmentTrade
from gatebook.domain.curtailment.trading.results import CurtailmentTraded
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Audience, Events
from gatebook.domain.names import Label
from gatebook.domain.quantities import SECOND, Instant
from gatebook.domain.shared.cycles import opening_month
from gatebook.domain.working_days import deadline

handlers = Handlers[Curtailment]()

MEASURED_AT_ONCE = 50
MEASURED_A_SECOND = 20


class MeasureDelivery(DueCommand, frozen=True):
    """Measures one resource's trades of a day: on new data, or as the time for readings ends."""

    day: date
    resource: Label
    at_deadline: bool = False


class DeliveryAwaited(CurtailmentEvent, frozen=True):
    """This resource's day will be measured by this time."""

    audience = Audience.NOBODY
    day: date
    resource: Label
    organisation: Label
    metering: Metering
    readings_due_at: Instant


class DeliveryAssigned(CurtailmentEvent, frozen=True):
    """This trade will be measured with the rest of its seller's day."""

    audience = Audience.NOBODY
    trade: Label


@handlers.follows(CurtailmentTraded)
def await_delivery(market: Curtailment, event: CurtailmentTraded) -> Events:
    trade, seller = event.trade, event.trade.seller
    if not market.delivery.duty(trade.day, seller.resource):
        yield from open_month(market, trade.day)
        # It may have left the market between the deadline and the matching.
        metering = market.onboarding.ever_qualified[seller.resource].metering
        due_at = readings_deadline(market, trade.day)
        yield DeliveryAwaited(trade.day, seller.resource, seller.organisation, metering, due_at)
    yield DeliveryAssigned(trade.id)


def open_month(market: Curtailment, day: date) -> Events:
    return opening_month(market.core, MARKET, day, market.core.seq, market.rulebook.on(day))


def readings_deadline(market: Curtailment, day: date) -> int:
    """Counted from the delivery day, or from today if that is later."""
    rules = market.rulebook.on(day)
    since = max(market.core.now, rules.span(day, day).starts_at)
    return deadline(since, rules.reading_days, rules)


@handlers.applies(DeliveryAwaited)
def delivery_awaited(market: Curtailment, event: DeliveryAwaited) -> None:
    duties = market.delivery.days.setdefault(event.day, DeliveryDay()).duties
    delay = max(0, len(duties) + 1 - MEASURED_AT_ONCE) * SECOND // MEASURED_A_SECOND
    duties[event.resource] = Duty(event.organisation, event.metering, event.readings_due_at, delay)
    measure_at_deadline(market, event.day, event.resource)


@handlers.applies(DeliveryAssigned)
def delivery_assigned(market: Curtailment, event: DeliveryAssigned) -> None:
    trade = market.trades[event.trade]
    market.delivery.days[trade.day].duties[trade.seller.resource].trades.append(trade.id)


def standing(market: Curtailment, duty: Duty) -> list[CurtailmentTrade]:
    """Its trades as verification has left them, less those that are completed."""
    return [market.trades[name] for name in duty.trades if name in market.trades]


def measure_at_deadline(market: Curtailment, day: date, resource: str) -> None:
    duty = market.delivery.days[day].duties[resource]
    last_call = MeasureDelivery(day, resource, at_deadline=True)
    market.core.agenda.schedule(duty.readings_due_at + duty.delay, last_call)


def measure_soon(market: Curtailment, day: date, resource: str) -> None:
    """A report that is out is brought up to date at once, before anyone can accept it."""
    held, now = market.delivery.days[day], market.core.now
    duty, command = held.duties[resource], MeasureDelivery(day, resource)
    if any(name in market.delivery.reviews for name in duty.trades):
        market.core.agenda.schedule(now, command)
    elif held.closed or now >= duty.readings_due_at:
        market.core.agenda.schedule(now + duty.delay, command)


class DeliveryEnded(CurtailmentEvent, frozen=True):
    """The resource has no trade left for this day. Its instructions and readings leave memory."""

    audience = Audience.NOBODY
    day: date
    resource: Label


@handlers.applies(DeliveryEnded)
def delivery_ended(market: Curtailment, event: DeliveryEnded) -> None:
    held = market.delivery.days[event.day]
    for name in held.duties.pop(event.resource).instructions:
        del held.instructed[name]
    if not held.duties:
        del market.delivery.days[event.day]
    for at_deadline in (False, True):
        market.core.agenda.cancel(MeasureDelivery(event.day, event.resource, at_deadline))
