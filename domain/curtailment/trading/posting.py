"""The host posts a day's lists, and those whom a constraint concerns are told of it."""

from collections.abc import Iterator
from datetime import date
from itertools import islice

from msgspec.structs import replace

from gatebook.domain.calendar import ONE_DAY, Span, local_instant
from gatebook.domain.curtailment.host import check_host
from gatebook.domain.curtailment.messages import CurtailmentEvent, DueCommand, HostCommand
from gatebook.domain.curtailment.onboarding.eligibility import ResourceQualified
from gatebook.domain.curtailment.resources import Relief
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.curtailment.trading.contradictions import BAD_LISTS, check_lists
from gatebook.domain.curtailment.trading.lists import (
    ConstraintWindow,
    DayLists,
    LookAhead,
    MarketSide,
    MeritContract,
)
from gatebook.domain.curtailment.trading.orders import OrderRemoval, drop_orders
from gatebook.domain.curtailment.trading.state import ListedDay
from gatebook.domain.curtailment.trading.timetable import CloseCurtailmentOrders
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Audience, Event, Events, Value
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import HALF_HOUR, Instant, Kw
from gatebook.domain.stages import check_gate

handlers = Handlers[Curtailment]()

DAYS_AHEAD = 14
CONTRACTS_AN_ENTRY = 200
"""So that announcing a long list never holds the engine, or overfills a message."""


class PostLists(HostCommand, frozen=True):
    """Posts a day's master merit order list and look-aheads, or replaces them until the deadline.

    The contracts are in the order in which they would be called."""

    day: date
    contracts: tuple[MeritContract, ...]
    look_aheads: tuple[LookAhead, ...]


class ListsPosted(CurtailmentEvent, frozen=True):
    """The host's lists for a day. They take the place of any earlier ones, and their notices."""

    organisation: Slug
    day: date
    starts_at: Instant
    ends_at: Instant
    deadline_at: Instant
    contracts: tuple[MeritContract, ...]
    look_aheads: tuple[LookAhead, ...]


class ListedResource(Value, frozen=True):
    """A resource that may trade under a constraint, with its maximum in each of the windows.

    `position` is its contract's place, from 1, among all that can resolve the constraint."""

    organisation: Slug
    resource: Label
    contract: Label
    side: MarketSide
    position: int
    maxima_kw: tuple[Kw, ...]


class ConstraintAnnounced(CurtailmentEvent, frozen=True):
    """A constraint's own merit order list, or a stretch of it. Each owner is told of its part."""

    day: date
    constraint: Label
    relief: Relief
    windows: tuple[ConstraintWindow, ...]
    deadline_at: Instant
    listed: tuple[ListedResource, ...]

    def disclosures(self) -> tuple[tuple[str, Event], ...]:
        own: dict[str, list[ListedResource]] = {}
        for each in self.listed:
            own.setdefault(each.organisation, []).append(each)
        return tuple((owner, replace(self, listed=tuple(part))) for owner, part in own.items())


class ResumeAnnouncing(DueCommand, frozen=True):
    """Goes on with a day's announcements, at once."""

    day: date
    done: int


class AnnouncingPaused(CurtailmentEvent, frozen=True):
    """The rest of the day's announcements follow in the next entry."""

    audience = Audience.NOBODY
    day: date
    done: int


@handlers.decides(PostLists)
def post_lists(market: Curtailment, command: PostLists, sender: User) -> Events:
    day, today = command.day, market.today
    check_host(market, sender)
    if not today <= day <= today + DAYS_AHEAD * ONE_DAY:
        raise BAD_LISTS(problems=f"{day} is not one of the next {DAYS_AHEAD} days")
    rules, earlier = market.rulebook.on(day), market.trading.days.get(day)
    deadline_at = local_instant(day - ONE_DAY, rules.deadline, rules.time_zone)
    deadline_at = earlier.deadline_at if earlier else deadline_at
    check_gate(f"lists for {day}", market.core.now, deadline_at)
    span = rules.span(day, day)
    contracts, look_aheads = command.contracts, command.look_aheads
    check_lists(span, contracts, look_aheads)
    yield ListsPosted(
        market.host, day, span.starts_at, span.ends_at, deadline_at, contracts, look_aheads
    )
    listed = market.trading.days[day]
    for resource, names in list(listed.placed.items()):
        same_side = listed.lists.side_of(resource) is listed.orders[names[0]].side
        if not (same_side and resource in listed.lists.constraints_of):
            yield from drop_orders(market, day, resource, OrderRemoval.NOT_LISTED)
    yield from _announce(market, day, 0)


@handlers.applies(ListsPosted)
def lists_posted(market: Curtailment, event: ListsPosted) -> None:
    lists = DayLists(Span(event.starts_at, event.ends_at), event.contracts, event.look_aheads)
    market.trading.days.setdefault(event.day, ListedDay(lists, event.deadline_at)).lists = lists
    market.core.agenda.schedule(event.deadline_at, CloseCurtailmentOrders(event.day))


@handlers.decides(ResumeAnnouncing)
def resume_announcing(market: Curtailment, command: ResumeAnnouncing, sender: User) -> Events:
    return _announce(market, command.day, command.done)


@handlers.applies(AnnouncingPaused)
def announcing_paused(market: Curtailment, event: AnnouncingPaused) -> None:
    market.core.agenda.schedule(market.core.now, ResumeAnnouncing(event.day, event.done))


handlers.records(ConstraintAnnounced)


@handlers.follows(ResourceQualified)
def tell_newcomer(market: Curtailment, event: ResourceQualified) -> Events:
    for day in market.trading.open_days:
        lists = market.trading.days[day].lists
        if contract := lists.trading_contracts.get(event.resource.id):
            for each in lists.look_aheads:
                if each.constraint in lists.constraints_of.get(contract.resource, ()):
                    place = lists.queues[each.constraint].index(contract)
                    yield from _announcement(market, day, each, range(place, place + 1))


def _announce(market: Curtailment, day: date, done: int) -> Events:
    lists, contracts = market.trading.days[day].lists, 0
    for number, (look_ahead, places) in islice(enumerate(_stretches(lists)), done, None):
        contracts += len(places)
        if contracts > CONTRACTS_AN_ENTRY:
            yield AnnouncingPaused(day, number)
            return
        yield from _announcement(market, day, look_ahead, places)


def _stretches(lists: DayLists) -> Iterator[tuple[LookAhead, range]]:
    for look_ahead in lists.look_aheads:
        places = range(len(lists.queues[look_ahead.constraint]))
        for first in places[::CONTRACTS_AN_ENTRY]:
            yield look_ahead, places[first : first + CONTRACTS_AN_ENTRY]


def _announcement(market: Curtailment, day: date, look_ahead: LookAhead, places: range) -> Events:
    """It leaves out what is not registered, cannot trade, or has nothing to trade."""
    posted, name, windows = market.trading.days[day], look_ahead.constraint, look_ahead.windows
    lists, listed = posted.lists, []
    firsts = [(each.starts_at - lists.span.starts_at) // HALF_HOUR for each in windows]
    for place in places:
        contract = lists.queues[name][place]
        resource = market.resources.get(contract.resource)
        side = lists.side_of(contract.resource)
        if resource and side and lists.trading_contracts[resource.id] == contract:
            maxima_kw = tuple(map(lists.maxima(resource, name).__getitem__, firsts))
            if any(maxima_kw):
                owner = resource.organisation
                listed.append(
                    ListedResource(owner, resource.id, contract.id, side, place + 1, maxima_kw)
                )
    if listed:
        relief = look_ahead.relief
        yield ConstraintAnnounced(day, name, relief, windows, posted.deadline_at, tuple(listed))
