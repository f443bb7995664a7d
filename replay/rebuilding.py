"""Making the caches anew from the log."""

from collections.abc import Callable
from contextlib import closing
from time import monotonic

from gatebook.engine.log import Log
from gatebook.projections import checkpoint
from gatebook.projections.database import BusyError, Database
from gatebook.projections.projector import PATIENCE_SECONDS, Projector


def rebuild_views(url: str, log: Log, progress: Callable[[int], None] | None = None) -> int:
    """Returns the entry that was reached. A venue's own projector simply joins in the work."""
    gives_up_at = monotonic() + PATIENCE_SECONDS
    while True:
        try:
            _empty(url)
            break
        except BusyError:
            if monotonic() > gives_up_at:
                raise
    with closing(Projector(url, log)) as projector:
        return projector.catch_up(progress)


def _empty(url: str) -> None:
    with closing(Database(url, writable=True)) as database, database.writing() as connection:
        # The checkpoint may be what is damaged.
        checkpoint.start_afresh(connection, trusting=False)
