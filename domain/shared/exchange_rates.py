"""Prices are in euro. A unit in a sterling zone is paid at the rate logged for the delivery day."""

from datetime import date

from gatebook.domain.calendar import days_from
from gatebook.domain.core import Core
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import SETTLERS, Audience, Command, Event, Events
from gatebook.domain.parties import User
from gatebook.domain.quantities import FACTOR, ONE, OUT_OF_RANGE, Ppm

handlers = Handlers[Core]()

LOWEST_RATE_PPM, HIGHEST_RATE_PPM = ONE // 10, 10 * ONE


class SetExchangeRate(Command, frozen=True):
    """Sets or corrects the pounds per euro for a delivery day, or for each day up to `last_day`."""

    roles = SETTLERS
    independent = True
    day: date
    rate_ppm: Ppm
    last_day: date | None = None


class ExchangeRateSet(Event, frozen=True):
    """The pounds per euro for these delivery days."""

    audience = Audience.EVERYONE
    first_day: date
    last_day: date
    rate_ppm: Ppm


def check_rate(rate_ppm: int) -> None:
    if not LOWEST_RATE_PPM <= rate_ppm <= HIGHEST_RATE_PPM:
        lowest, highest = FACTOR.text(LOWEST_RATE_PPM), FACTOR.text(HIGHEST_RATE_PPM)
        raise OUT_OF_RANGE(value=FACTOR.text(rate_ppm), lowest=lowest, highest=highest)


@handlers.decides(SetExchangeRate)
def set_exchange_rate(core: Core, command: SetExchangeRate, sender: User) -> Events:
    check_rate(command.rate_ppm)
    days = days_from(command.day, command.last_day or command.day)
    yield ExchangeRateSet(days[0], days[-1], command.rate_ppm)


@handlers.applies(ExchangeRateSet)
def exchange_rate_set(core: Core, event: ExchangeRateSet) -> None:
    core.ledger.rates |= dict.fromkeys(days_from(event.first_day, event.last_day), event.rate_ppm)
