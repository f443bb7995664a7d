"""The views of a venue's directory, brought up to date."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import structlog

from gatebook.adapters.cli.progress import progress
from gatebook.adapters.directory import VenueDirectory
from gatebook.engine.log import Log
from gatebook.projections.database import ViewsUnavailableError, sqlite_url
from gatebook.projections.projector import Projector
from gatebook.projections.queries import Views
from gatebook.replay.evidence import undisturbed

logger = structlog.get_logger()


@contextmanager
def caught_up(venue: VenueDirectory) -> Iterator[Views]:
    """The venue's own views or, where those cannot be written, temporary ones."""
    with ExitStack() as stack:
        url = venue.views_url
        try:
            if not venue.database_url and not os.access(venue.path, os.W_OK):
                raise ViewsUnavailableError(f"{venue.path} is read-only.")
            _catch_up(venue.database_url or venue.log, url)
        except ViewsUnavailableError as error:
            logger.warning("using_temporary_views", cause=str(error))
            folder = stack.enter_context(TemporaryDirectory(prefix="gatebook-"))
            url = sqlite_url(Path(folder) / venue.views.name)
            with undisturbed(venue.log) as readable:
                _catch_up(venue.database_url or readable, url)
        yield stack.enter_context(closing(Views(url)))


def _catch_up(where: Path | str, url: str) -> None:
    with (
        Log(where) as log,
        closing(Projector(url, log)) as projector,
        progress("Updating the views", log.head().seq) as report,
    ):
        projector.catch_up(report)
