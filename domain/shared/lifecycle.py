"""The venue itself: its creation, each start of its engine, and its simulated clock."""

from gatebook.domain.core import Core
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Audience, Command, Event, Events, Role
from gatebook.domain.names import SLUG, Label, OptionalLabel, Slug
from gatebook.domain.parties import OrganisationKind, User
from gatebook.domain.quantities import DAY, TIME, Instant
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.organisations import OrganisationRegistered
from gatebook.domain.shared.users import UserAdded, check_new_user_id

handlers = Handlers[Core]()

VENUE_EXISTS = Ground("venue_exists", "This log already belongs to the venue {venue}.")
CLOCK_IS_REAL = Ground("clock_is_real", "This venue runs on the real clock, which nobody can set.")
CLOCK_OUT_OF_REACH = Ground(
    "clock_out_of_reach", "It is {now}. The clock moves forward by up to {days} days, not to {to}."
)

LONGEST_JUMP_DAYS = 400


class CreateVenue(Command, frozen=True):
    """The first entry of every log."""

    roles = (Role.SYSTEM,)
    venue: Slug
    simulated: bool
    organisation: Slug
    operator: Slug


class VenueCreated(Event, frozen=True):
    """The venue came into being."""

    audience = Audience.EVERYONE
    venue: Slug
    simulated: bool


@handlers.decides(CreateVenue)
def create_venue(core: Core, command: CreateVenue, sender: User) -> Events:
    if core.name:
        raise VENUE_EXISTS(venue=core.name)
    SLUG.parse(command.venue)
    SLUG.parse(command.organisation)
    check_new_user_id(core, command.operator)
    yield VenueCreated(command.venue, command.simulated)
    yield OrganisationRegistered(
        command.organisation, "System operator", OrganisationKind.AUTHORITY
    )
    yield UserAdded(command.operator, command.organisation, Role.OPERATOR)


@handlers.applies(VenueCreated)
def venue_created(core: Core, event: VenueCreated) -> None:
    core.name = event.venue
    core.simulated = event.simulated


class StartEngine(Command, frozen=True):
    """Records which version of the software decides the entries that follow.

    It is entered ahead of whatever fell due in the downtime, so it carries the real time itself.
    """

    roles = (Role.SYSTEM,)
    version: Label
    started_at: Instant
    signing_key: OptionalLabel = ""


class EngineStarted(Event, frozen=True):
    """The engine started, in this version. If it serves, it signs checkpoints with this key."""

    audience = Audience.EVERYONE
    version: Label
    started_at: Instant
    signing_key: OptionalLabel = ""


@handlers.decides(StartEngine)
def start_engine(core: Core, command: StartEngine, sender: User) -> Events:
    yield EngineStarted(command.version, command.started_at, command.signing_key)


class AdvanceClock(Command, frozen=True):
    """Moves a simulated clock on. The answer comes once all that fell due on the way is done."""

    to: Instant


class ClockAdvanced(Event, frozen=True):
    """The simulated clock reached this time."""

    audience = Audience.EVERYONE
    to: Instant


@handlers.decides(AdvanceClock)
def advance_clock(core: Core, command: AdvanceClock, sender: User) -> Events:
    if not core.simulated:
        raise CLOCK_IS_REAL()
    if not core.now <= command.to <= core.now + LONGEST_JUMP_DAYS * DAY:
        raise CLOCK_OUT_OF_REACH(
            now=TIME.text(core.now), days=LONGEST_JUMP_DAYS, to=TIME.text(command.to)
        )
    yield ClockAdvanced(command.to)


handlers.records(EngineStarted, ClockAdvanced)
