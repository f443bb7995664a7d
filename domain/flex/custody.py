"""Who may give a site's readings for which days, and erasing them."""

from collections.abc import Iterable, Iterator
from datetime import date

from gatebook.domain.flex.messages import FlexCommand, FlexEvent, FlexJob
from gatebook.domain.flex.state import Flex
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import SETTLERS, Audience, Events, Role, Value
from gatebook.domain.names import Label
from gatebook.domain.parties import User
from gatebook.domain.solving import NOT_AWAITED
from gatebook.domain.stages import look_up

handlers = Handlers[Flex]()

GIVERS = (Role.PARTICIPANT, *SETTLERS)


class Custody(Value, frozen=True):
    """The days from the first until, and not including, the last."""

    provider: str
    from_day: date
    until_day: date


class Permit(Value, frozen=True):
    """What the engine tells the process that stores readings about their sender."""

    now: int
    time_zone: str
    custodies: dict[str, list[Custody]]


def permit_for(flex: Flex, sender: User, sites: Iterable[str], now: int) -> Permit:
    today = flex.rulebook.day_of(now)
    found = {each: _custodies(flex, sender, each, today) for each in sites}
    return Permit(now, flex.rulebook.on(today).time_zone, found)


def _custodies(flex: Flex, sender: User, site: str, today: date) -> list[Custody]:
    """The days for which the sender may give readings, each in the name of one provider.

    A day is its holder's. One on which nobody held the site is the next holder's, as history.
    A provider needs consent both for that day and as things stand now.
    """
    tenures = flex.tenures.get(site, [])
    consents: dict[str, bool] = {}
    for each in tenures:
        if each.provider not in consents or each.from_day <= today:
            consents[each.provider] = each.site.consent
    found: list[Custody] = []
    since = date.min
    for number, each in enumerate(tenures, 1):
        if not each.provider:
            continue
        until = tenures[number].from_day if number < len(tenures) else date.max
        is_senders = sender.role in SETTLERS or sender.organisation == each.provider
        if is_senders and each.site.consent and consents[each.provider]:
            found.append(Custody(each.provider, since, until))
        since = until
    return found


class EraseReadings(FlexCommand, frozen=True):
    """Has a worker erase all of a site's readings. The log's chain stays whole."""

    site: Label


class ErasureOrdered(FlexEvent, frozen=True):
    """A site's readings are to be erased."""

    audience = Audience.NOBODY
    site: Label


@handlers.decides(EraseReadings)
def erase_readings(flex: Flex, command: EraseReadings, sender: User) -> Events:
    look_up("site", flex.tenures, command.site)
    yield ErasureOrdered(command.site)


@handlers.applies(ErasureOrdered)
def erasure_ordered(flex: Flex, event: ErasureOrdered) -> None:
    flex.erasures[event.site] = flex.core.seq


class EraseSite(FlexJob, frozen=True):
    site: Label
    order_seq: int


def waiting_erasures(flex: Flex) -> Iterator[EraseSite]:
    return (EraseSite(*each) for each in flex.erasures.items())


class RecordErasure(FlexCommand, frozen=True):
    """A worker's word that it has erased a site's readings."""

    roles = (Role.WORKER,)
    site: Label
    order_seq: int


class ReadingsErased(FlexEvent, frozen=True):
    """The store no longer holds this site's readings."""

    audience = Audience.NOBODY
    site: Label


@handlers.decides(RecordErasure)
def record_erasure(flex: Flex, command: RecordErasure, sender: User) -> Events:
    if flex.erasures.get(command.site) != command.order_seq:
        raise NOT_AWAITED(what=f"the erasure of {command.site}")
    yield ReadingsErased(command.site)


@handlers.applies(ReadingsErased)
def readings_erased(flex: Flex, event: ReadingsErased) -> None:
    del flex.erasures[event.site]
