"""`worker` and `project`: the processes that `serve` starts, which can also run apart from it."""

from collections.abc import Callable
from contextlib import closing
from math import inf
from time import sleep

from gatebook.adapters.cli.access import DEFAULT_ACCESS, Access
from gatebook.adapters.cli.options import DEFAULT_DIRECTORY

RETRY_SECONDS = 1.0


def worker(*, access: Access = DEFAULT_ACCESS) -> None:
    """Do a venue's slow work, on this or another machine. It needs a worker's credentials.

    Given the venue's directory, it also stores meter readings and assesses them.
    """
    from gatebook.adapters.cli.running import run_async, until_stopped
    from gatebook.adapters.client.line import Line
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.adapters.nats.worker import Worker
    from gatebook.engine.founding import WORKER

    venue = VenueDirectory(access.directory)
    is_beside = venue.has_log and (not access.credentials or access.directory != DEFAULT_DIRECTORY)

    async def work() -> None:
        line = await Line.open(access.load(WORKER), patience_seconds=inf)
        try:
            await Worker(line, venue.readings if is_beside else None).run()
        finally:
            await line.close()

    run_async(until_stopped(work()))


def project(*, access: Access = DEFAULT_ACCESS) -> None:
    """Keep the SQL views up to date. It needs the venue's directory and a worker's credentials."""
    from structlog import get_logger

    from gatebook.adapters.cli.progress import progress
    from gatebook.adapters.cli.running import run_async, until_stopped
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.adapters.nats.follower import follow
    from gatebook.engine.founding import WORKER
    from gatebook.engine.log import LogUnavailableError
    from gatebook.projections.database import ViewsUnavailableError
    from gatebook.projections.projector import Projector

    venue = VenueDirectory.existing(access.directory)
    with venue.open_log() as log, closing(Projector(venue.views_url, log)) as projector:

        def catch_up(report: Callable[[int], None] | None = None) -> bool:
            """A database that restarts, or a disk that fills, is waited out."""
            try:
                projector.catch_up(report)
            except (LogUnavailableError, ViewsUnavailableError) as error:
                get_logger().error("cannot_project", cause=str(error))
                sleep(RETRY_SECONDS)
                return False
            return True

        with progress("Building the views", log.head().seq) as report:
            while not catch_up(report):
                pass
        run_async(until_stopped(follow(catch_up, access.load(WORKER))))
