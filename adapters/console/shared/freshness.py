"""For an action that builds its command, or grants access, on what it has read."""

from gatebook.adapters.console.visit import Visit
from gatebook.domain.refusals import Ground

CONSOLE_BEHIND = Ground(
    "console_behind", "The console has not caught up with the log, so nothing was done. Try again."
)


def read_afresh(visit: Visit) -> None:
    """Call it before the action's first read, which then reflects all that the engine has done."""
    backend = visit.backend
    if not backend.wait_for_views(backend.wait(backend.client(visit.user).status()).seq):
        raise CONSOLE_BEHIND()
