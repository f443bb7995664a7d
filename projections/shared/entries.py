"""An index of the log: who sent what, and when."""

from bisect import bisect_right
from functools import cache

from sqlalchemy import CompoundSelect, Connection, select, union_all

from gatebook.domain.messages import Command
from gatebook.domain.quantities import Instant
from gatebook.domain.shared.lifecycle import ClockAdvanced, EngineStarted, VenueCreated
from gatebook.domain.venue import COMMANDS
from gatebook.projections.derived import Expression, derive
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
ORDINAL = 1
"""An entry's own row comes first among its rows."""


def derive_entries(
    command: type[Command], origin: History, command_id: Expression, **fields: Expression
) -> None:
    """For those that a handler has claimed, and whose id it has put in a row that they made."""
    is_first_version = origin.c.from_seq == origin.c.first_seq
    derive(
        ENTRIES,
        origin,
        is_first_version,
        command_id.is_not(None),
        command=TAGS[command],
        command_id=command_id,
        refusal="",
        ordinal=ORDINAL,
        to_seq=None,
        **fields,
    )


@cache
def _time_of_entry() -> CompoundSelect[int]:
    return union_all(
        *(
            select(part.values["at"]).where(*part.where, part.values["first_seq"] == SEQ)
            for part in ENTRIES.parts
        )
    )


def time_of(connection: Connection, seq: int) -> int:
    at: int = connection.execute(_time_of_entry(), {SEQ.key: seq}).scalar_one()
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
