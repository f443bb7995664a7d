"""The first entries of a venue, and the first of each start."""

from collections.abc import Callable, Collection

from gatebook.domain.messages import Role
from gatebook.domain.parties import SYSTEM
from gatebook.domain.shared.lifecycle import CreateVenue
from gatebook.domain.shared.users import AddUser
from gatebook.domain.venue import MARKETS
from gatebook.engine.clock import SimulatedClock, real_time
from gatebook.engine.local import LocalEngine
from gatebook.engine.log import Log
from gatebook.engine.replica import Replica
from gatebook.engine.sequencer import Sequencer
from gatebook.engine.snapshots import Snapshots, restore

AUTHORITY = "system-operator"
OPERATOR = "operator"
WORKER = "worker"
WEB = "web"


def found(
    log: Log, name: str, simulated_from: int | None = None, markets: Collection[str] = ("dassa",)
) -> LocalEngine:
    """A new venue with its first users, and these markets on their presets. Commit to keep it."""
    clock = real_time if simulated_from is None else SimulatedClock(simulated_from)
    engine = LocalEngine(Sequencer(log, Replica(), clock))
    engine.must(SYSTEM.id, CreateVenue(name, simulated_from is not None, AUTHORITY, OPERATOR))
    engine.sequencer.start()
    engine.must(OPERATOR, AddUser(WORKER, AUTHORITY, Role.WORKER))
    engine.must(OPERATOR, AddUser(WEB, AUTHORITY, Role.WEB))
    for market in (each for known, each in MARKETS.items() if known in markets):
        for command in market.opening:
            engine.must(OPERATOR, command)
    return engine


def resume(
    log: Log, snapshots: Snapshots | None = None, progress: Callable[[int], None] | None = None
) -> Sequencer:
    """Carries on from the end of the log. A simulated clock stands at its last entry."""
    return take_over(log, restore(log, snapshots, progress))


def take_over(log: Log, replica: Replica, signing_key: str = "") -> Sequencer:
    """Makes a replica at the log's end the one writer. Its first record fences any other."""
    core = replica.venue.core
    sequencer = Sequencer(log, replica, SimulatedClock(core.now) if core.simulated else real_time)
    sequencer.start(signing_key)
    sequencer.commit()
    return sequencer
