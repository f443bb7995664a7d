"""`gatebook show`."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import structlog
from cyclopts import Parameter

from gatebook.adapters.cli.moments import instant_of, read_time
from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory, Format, Output
from gatebook.adapters.cli.output import check_destination, write_result
from gatebook.adapters.cli.progress import progress
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.tables import Table
from gatebook.engine.log import Log
from gatebook.projections.catalogue import VIEWS
from gatebook.projections.database import ViewsUnavailableError, sqlite_url
from gatebook.projections.projector import Projector
from gatebook.projections.queries import Query, Views, check
from gatebook.replay.evidence import undisturbed

logger = structlog.get_logger()


def show(
    view: str | None = None,
    /,
    *,
    directory: Directory = DEFAULT_DIRECTORY,
    as_of: str | None = None,
    seq: int | None = None,
    where: Annotated[Sequence[str], Parameter(consume_multiple=True, negative=())] = (),
    limit: int | None = None,
    format: Format = "table",  # noqa: A002
    output: Output = None,
) -> None:
    """Show a view, now or as it stood earlier.

    Parameters
    ----------
    view
        The view to show. Without one, the views are listed.
    as_of
        Show it as it stood at this ISO 8601 time. Without an offset, it is the venue's local time.
    seq
        Show it as it stood just after this entry of the log.
    where
        Keep only the rows where COLUMN=VALUE. May be given for several columns.
    limit
        Show at most this many rows.
    """
    check_destination(format, output)
    if view is None:
        listed = [(each.name, each.summary) for each in VIEWS.values()]
        write_result(format, output, [Table("views", ["view", "summary"], listed)])
        return
    if as_of is not None and seq is not None:
        raise UnusableError("Give --as-of or --seq, not both.")
    query = Query(view, _filters(where), seq, limit=limit)
    check(query)
    moment = None if as_of is None else read_time("--as-of", as_of)
    with caught_up(VenueDirectory.existing(directory)) as views:
        if moment:
            query = replace(query, as_of=instant_of("--as-of", moment, views))
        with views.stream(query, None) as answer:
            table = Table("rows", answer.columns, answer.rows)
            write_result(format, output, [table], {"seq": answer.seq})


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


def _filters(conditions: Sequence[str]) -> dict[str, str]:
    filters: dict[str, str] = {}
    for condition in conditions:
        column, equals, value = condition.partition("=")
        if not equals:
            raise UnusableError(f"--where takes COLUMN=VALUE, not {condition!r}.")
        if filters.setdefault(column, value) != value:
            raise UnusableError(f"--where gives two values for {column!r}.")
    return filters
