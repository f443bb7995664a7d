"""The messages of the protocol, apart from the commands and events that they carry."""

from datetime import date
from typing import TYPE_CHECKING, Annotated, Any, Union

from msgspec import Meta, Raw, Struct

from gatebook.domain.book import Side
from gatebook.domain.messages import Audience, Event, Role, Value
from gatebook.domain.names import Label, OptionalLabel, Slug
from gatebook.domain.quantities import Cents, Instant, Kw
from gatebook.domain.refusals import Refusal
from gatebook.domain.venue import FEED_EVENTS
from gatebook.engine.checkpoints import Checkpoint

MOST_COMMANDS = 1000
"""In one message."""
MOST_BYTES = 1_000_000
"""In one message's body. A NATS server's default limit is a little higher."""


class EventOmitted(Event, frozen=True):
    """Stands in for an event that is too large for a message. The views have what it did."""

    audience = Audience.NOBODY
    omitted: str


SHOWN_EVENTS = FEED_EVENTS | {"event_omitted": EventOmitted}

if TYPE_CHECKING:
    ShownEvent = Event
else:
    ShownEvent = Union[*SHOWN_EVENTS.values()]


class Answer(Value, frozen=True):
    """What became of one command. It has a sequence number if it is in the log, and so on disk.

    `truncated` says that its events did not fit in the reply. The feeds carry them all. `record`
    is the hash of the record that holds the entry, which makes the answer a receipt.
    """

    id: str | None
    seq: int | None = None
    at: Instant | None = None
    refusal: Refusal | None = None
    events: tuple[ShownEvent, ...] = ()
    truncated: bool = False
    record: str | None = None


class Refused(Value, frozen=True):
    """The reply to a message that is refused as a whole."""

    refusal: Refusal


class GroupPart(Struct, forbid_unknown_fields=True):
    """Some of the commands that are to be taken together. Parts are numbered from 0."""

    group: Annotated[str, Meta(min_length=1, max_length=64)]
    commands: Raw
    part: int = 0
    last: bool = True


class GroupReply(Value, frozen=True):
    """How many parts the venue has. Once it has the last, there is an entry or there are refusals.

    `seq` and `record` are those of the group's last command.
    """

    parts: int
    seq: int | None
    record: str | None
    refused: tuple[Answer, ...]


class Place(Value, frozen=True, order=True):
    """A place in the log: an entry, and an event within it."""

    seq: int
    index: int = 0


class Item(Value, frozen=True):
    """An event on a feed."""

    seq: int
    index: int
    at: Instant
    event: ShownEvent


class FeedPage(Value, frozen=True):
    """All of a feed's events from `start` up to, but not including, `end`.

    A heartbeat is a page with no items.
    """

    start: Place
    end: Place
    items: tuple[Item, ...]


class CatchUp(Value, frozen=True):
    """Asks for a feed from a place on: an organisation's, or else the public one."""

    start: Place
    organisation: Slug | None = None


class Level(Value, frozen=True):
    """The volume that now rests at one price in one book."""

    day: date
    period: int
    service: Label
    quality: OptionalLabel
    side: Side
    price_cents: Cents
    volume_kw: Kw


class DepthUpdate(Value, frozen=True):
    """The levels that changed, as of entry `seq`. A heartbeat has none, and repeats the number.

    Updates are numbered without gaps within a stream. Each start of the engine begins a new stream.
    """

    stream: int
    number: int
    seq: int
    levels: tuple[Level, ...]


class DepthRequest(Value, frozen=True):
    """Asks for one side of a book, best price first. `beyond` skips to the next page."""

    day: date
    period: int
    service: Label
    side: Side
    quality: OptionalLabel = ""
    beyond_cents: Cents | None = None


class DepthSnapshot(Value, frozen=True):
    """A page of levels. To keep it current, apply each update of the stream after `number`."""

    stream: int
    number: int
    seq: int
    quality: OptionalLabel
    levels: tuple[Level, ...]
    more: bool


class ViewRequest(Value, frozen=True):
    """Asks for a page of a view: now, after an entry, or as of a time.

    `wait_for` holds the reply until the views reflect that entry.
    """

    view: Label
    filters: dict[str, str] | None = None
    seq: int | None = None
    as_of: Instant | None = None
    wait_for: int = 0
    limit: int = 1000
    offset: int = 0


class ViewPage(Value, frozen=True):
    """Rows of a view, as of entry `seq`."""

    seq: int
    rows: tuple[dict[str, Any], ...]
    more: bool


class StatusRequest(Value, frozen=True):
    """Asks who the sender is, and where the venue stands."""


class Status(Value, frozen=True):
    """The venue's last entry and its time now, who it takes the sender for, and open markets."""

    venue: Slug
    version: Label
    simulated: bool
    seq: int
    now: Instant
    user: Slug
    organisation: Slug
    role: Role
    time_zone: Label
    markets: tuple[Label, ...] = ()


class CheckpointRequest(Value, frozen=True):
    """Asks for a signed checkpoint of the log as it is now."""


CALLS: dict[str, tuple[type[Value], type[Value]]] = {
    "status": (StatusRequest, Status),
    "catch_up": (CatchUp, FeedPage),
    "depth": (DepthRequest, DepthSnapshot),
    "view": (ViewRequest, ViewPage),
    "checkpoint": (CheckpointRequest, Checkpoint),
}
"""The request and the reply of each call, apart from those that carry commands."""
