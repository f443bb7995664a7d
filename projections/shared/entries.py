"""An index of the log: who sent what, and when."""

from bisect import bisect_right

from sqlalchemy import Connection, select

from gatebook.domain.quantities import Instant
from gatebook.domain.shared.lifecycle import ClockAdvanced, EngineStarted, VenueCreated
from gatebook.domain.venue import COMMANDS
from gatebook.projections.history import SEQ, History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.views import OVERSIGHT, View, columns, entry_column

projection = Projection()
projection.ignores(VenueCreated, EngineStarted, ClockAdvanced)


class LogEntry(Row):
    at: Instant
    user: str
    command: str
    command_id: str
    refusal: str


ENTRIES = projection.keeps(
    History("log_entries", LogEntry, encoded=[["user", "command", "refusal"]])
)

TAGS = {kind: tag for tag, kind in COMMANDS.items()}
_TIME_OF_ENTRY = select(ENTRIES.c.at).where(ENTRIES.c.first_seq == SEQ)


def time_of(connection: Connection, seq: int) -> int:
    at: int = connection.execute(_TIME_OF_ENTRY, {SEQ.key: seq}).scalar_one()
    return at


def last_entry_by(connection: Connection, instant: int, last_seq: int) -> int:
    """The last entry at or before the instant, or 0. Time never runs back, so needs no index."""
    return bisect_right(range(1, last_seq + 1), instant, key=lambda seq: time_of(connection, seq))


projection.shows(
    View(
        "log",
        "Each entry of the log: who sent which command, and the code of any refusal.",
        OVERSIGHT,
        ENTRIES,
        [entry_column(ENTRIES), *columns(ENTRIES)],
    )
)
