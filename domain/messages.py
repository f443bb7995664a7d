"""What commands and events have in common.

The log stores each as an array: its tag, then its fields by position. So a released type keeps its
name and its fields' order for ever, and grows only by new last fields that have defaults.
"""

import re
from collections.abc import Callable, Iterator
from enum import Enum, StrEnum, auto
from typing import ClassVar

from msgspec import Struct

PUBLIC = ""
"""The feed that everyone may read. Every other feed has the id of its organisation."""


class Role(StrEnum):
    OPERATOR = auto()
    PARTICIPANT = auto()
    SETTLEMENT = auto()
    AUDITOR = auto()
    WORKER = auto()
    SYSTEM = auto()
    WEB = auto()
    REGULATOR = auto()
    NETWORK = auto()


PEOPLE = (
    Role.OPERATOR,
    Role.PARTICIPANT,
    Role.SETTLEMENT,
    Role.AUDITOR,
    Role.REGULATOR,
    Role.NETWORK,
)
"""The roles that can sign in. The web tier passes their commands on, and sends none of its own."""
OUTSIDERS = (Role.PARTICIPANT, Role.NETWORK)
"""The roles that speak for their own organisation, and see no other's business."""
OVERSEERS = (Role.OPERATOR, Role.AUDITOR, Role.REGULATOR)
"""The roles that may see everything, sealed bids included."""
SETTLERS = (Role.OPERATOR, Role.SETTLEMENT)
"""The roles that enter the data for settlement, and run it."""


class Audience(Enum):
    """Who is told of an event, besides the overseers."""

    EVERYONE = auto()
    OWNER = auto()
    NOBODY = auto()


_OWNER = Audience.OWNER


def snake_case(name: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower()


def tags_in(market: str) -> Callable[[str], str]:
    """Gives a market's tags. `SetCapacityRules` is `capacity.set_rules`."""
    word = re.compile(f"{market.title()}(?![a-z])")
    return lambda name: f"{market}.{snake_case(word.sub('', name, 1))}"


class Value(Struct, frozen=True, array_like=True, gc=False):
    """A part of a command or an event."""


class Command(Value, frozen=True, tag=snake_case):
    """A request to change something. `roles` may send it."""

    roles: ClassVar[tuple[Role, ...]] = (Role.OPERATOR,)
    independent: ClassVar[bool] = False
    """Whether those about different things never decide whether each other is accepted. A group
    of such commands is tried without a copy of the state, which is slow to make in a busy market.
    """


class Event(Value, frozen=True, tag=snake_case):
    """Something that happened. Its owner is the organisation in its `organisation` field."""

    audience: ClassVar[Audience] = Audience.OWNER

    def disclosures(self) -> tuple[tuple[str, "Event"], ...]:
        """Each feed that carries this event, with as much of it as that feed may see."""
        if self.audience is _OWNER:
            return ((self.organisation, self),)  # type: ignore[attr-defined]
        return ((PUBLIC, self),) if self.audience is Audience.EVERYONE else ()

    def told_to(self, *feeds: str) -> tuple[tuple[str, "Event"], ...]:
        """The disclosures of an event that each of these feeds carries whole, and once."""
        return tuple((feed, self) for feed in dict.fromkeys(feeds))


class Job(Value, frozen=True, tag=snake_case):
    """Slow work that a worker does outside the sequencer. It names its inputs and holds none."""


Events = Iterator[Event]


def tag_of(kind: type[Struct]) -> str:
    return str(kind.__struct_config__.tag)
