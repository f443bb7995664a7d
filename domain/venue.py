"""The shared state and every market, behind one table of commands and one of events."""

from collections.abc import Callable, Iterator
from types import MethodType
from typing import TYPE_CHECKING, Any, Union

from msgspec import Struct, field, msgpack

from gatebook.domain import shared
from gatebook.domain.capacity import market as capacity
from gatebook.domain.capacity.state import Capacity
from gatebook.domain.core import Core
from gatebook.domain.curtailment import market as curtailment
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.dassa import market as dassa
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.flex import market as flex
from gatebook.domain.flex.state import Flex
from gatebook.domain.handlers import Handlers
from gatebook.domain.markets import Market, Urgency
from gatebook.domain.messages import Command, Event, Events, Job, tag_of
from gatebook.domain.parties import SYSTEM, User
from gatebook.domain.refusals import Ground, RefusedError
from gatebook.domain.shared.runs import Settle
from gatebook.domain.star import market as star
from gatebook.domain.star.state import Star

NOT_PERMITTED = Ground("not_permitted", "A user with the {role} role may not use {what}.")

MARKETS: dict[str, Market[Any]] = {
    "dassa": dassa.MARKET,
    "capacity": capacity.MARKET,
    "star": star.MARKET,
    "flex": flex.MARKET,
    "curtailment": curtailment.MARKET,
}
"""By the name of each one's field in the state, which is also the prefix of its tags."""


class State(Struct):
    """All that the log adds up to. A snapshot is this, encoded."""

    core: Core = field(default_factory=Core)
    dassa: Dassa = field(default_factory=Dassa)
    capacity: Capacity = field(default_factory=Capacity)
    star: Star = field(default_factory=Star)
    flex: Flex = field(default_factory=Flex)
    curtailment: Curtailment = field(default_factory=Curtailment)

    def __post_init__(self) -> None:
        for name in MARKETS:
            getattr(self, name).link(self.core)

    def _time_zones(self) -> dict[str, str]:
        zones = {name: getattr(self, name).time_zone for name in MARKETS}
        return {name: zone for name, zone in zones.items() if zone}

    @property
    def markets(self) -> tuple[str, ...]:
        """Those that are open."""
        return tuple(self._time_zones())

    @property
    def time_zone(self) -> str:
        """Where the venue's people read the clock: that of the first market that is open."""
        return next(iter(self._time_zones().values()), "UTC")

    def jobs(self) -> Iterator[Job]:
        """The slow work that is waiting for a worker, the most urgent first."""
        yield from self._jobs(Urgency.GATE)
        yield from self._jobs(Urgency.DATA)
        yield from map(Settle, self.core.ledger.runs)
        yield from self._jobs(Urgency.SPARE)

    def _jobs(self, urgency: Urgency) -> Iterator[Job]:
        for name, waiting in _WAITING[urgency]:
            yield from waiting(getattr(self, name))


_WAITING = {
    urgency: [(name, each.jobs[urgency]) for name, each in MARKETS.items() if urgency in each.jobs]
    for urgency in Urgency
}
_PARTS: dict[str, Handlers[Any]] = {"core": shared.handlers}
_PARTS |= {name: market.handlers for name, market in MARKETS.items()}

COMMANDS = {tag_of(kind): kind for part in _PARTS.values() for kind in part.commands}
EVENTS = {tag_of(kind): kind for part in _PARTS.values() for kind in part.appliers}
FEED_EVENTS = EVENTS | {tag_of(kind): kind for each in MARKETS.values() for kind in each.reports}
_JOBS = (Settle, *[kind for market in MARKETS.values() for kind in market.job_kinds])

if TYPE_CHECKING:
    AnyCommand = Command
    AnyEvent = Event
    AnyJob = Job
else:
    AnyCommand = Union[tuple(COMMANDS.values())]  # noqa: UP007
    AnyEvent = Union[tuple(EVENTS.values())]  # noqa: UP007
    AnyJob = Union[_JOBS]  # noqa: UP007

_decode_command = msgpack.Decoder(AnyCommand).decode


class Venue:
    def __init__(self, state: State | None = None) -> None:
        self.state = state or State()
        self.core = self.state.core
        self._deciders: dict[type[Command], Callable[[Command, User], Events]] = {}
        self._direct: dict[type[Command], tuple[Callable[..., Any], Callable[..., None], Any]] = {}
        self.appliers: dict[type[Event], Callable[[Event], None]] = {}
        self._followers: dict[type[Event], list[Callable[[Event], Events]]] = {}
        for name, handlers in _PARTS.items():
            part = getattr(self.state, name)
            for command, decider in handlers.deciders.items():
                self._deciders[command] = MethodType(decider, part)
            for command, (check, action) in handlers.direct.items():
                self._direct[command] = (check, action, part)
            for kind, applier in handlers.appliers.items():
                self.appliers[kind] = MethodType(applier, part)
            for kind, follower in handlers.followers:
                self._followers.setdefault(kind, []).append(MethodType(follower, part))

    def begin(self, seq: int, now: int, sender: User, command: Command) -> None:
        """Moves on to the next entry, live or in replay. What fell due leaves the agenda."""
        core = self.core
        core.seq, core.now = seq, now
        if sender is SYSTEM:
            core.agenda.cancel(command)

    def execute(self, sender: User, command: Command, events: list[Event]) -> None:
        """Decides a command, applying each event and adding it to `events`, or raises a refusal."""
        if sender.role not in command.roles:
            raise _not_permitted(sender, command)
        direct = self._direct.get(type(command))
        if direct is None:
            self.carry_out(self._deciders[type(command)](command, sender), events)
        else:
            check, action, part = direct
            action(part, command, sender, check(part, command, sender), events)

    def check(self, sender: User, command: Command) -> None:
        """Raises the refusal that the command would get now. It changes nothing either way."""
        if sender.role not in command.roles:
            raise _not_permitted(sender, command)
        if type(command) in self._direct:
            check, _, part = self._direct[type(command)]
            check(part, command, sender)
        else:
            next(self._deciders[type(command)](command, sender), None)

    def apply(self, event: Event) -> None:
        self.appliers[type(event)](event)

    def first_due(self) -> Command:
        command: Command = _decode_command(self.core.agenda.first())
        return command

    def first_chore(self) -> Command | None:
        return next(map(_decode_command, self.core.agenda.chores), None)

    def carry_out(self, decided: Events, events: list[Event]) -> None:
        for event in decided:
            kind = type(event)
            events.append(event)
            self.appliers[kind](event)
            if kind in self._followers:
                for follower in self._followers[kind]:
                    self.carry_out(follower(event), events)


def _not_permitted(sender: User, command: Command) -> RefusedError:
    return NOT_PERMITTED(role=sender.role, what=tag_of(type(command)))
