"""`gatebook show`."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated
from zoneinfo import ZoneInfo

import structlog
from cyclopts import Parameter

from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory, Format, Output
from gatebook.adapters.cli.output import check_destination, write_result
from gatebook.adapters.cli.progress import progress
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.tables import Table
from gatebook.domain.quantities import TIME
from gatebook.engine.log import Log
from gatebook.projections.catalogue import VIEWS
from gatebook.projections.database import ViewsUnavailableError, sqlite_url
from gatebook.projections.projector import ProjectionError, Projector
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
    moment = None if as_of is None else _moment(as_of)
    try:
        with caught_up(VenueDirectory.existing(directory)) as views:
            if moment:
                query = replace(query, as_of=_instant(moment, views))
            with views.stream(query, None) as answer:
                table = Table("rows", answer.columns, answer.rows)
                write_result(format, output, [table], {"seq": answer.seq})
    except (ProjectionError, ViewsUnavailableError) as error:
        raise UnusableError(str(error)) from error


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


def _moment(text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise UnusableError(f"--as-of: {text!r} is not a time such as 2027-01-12T14:05.") from None
    # This refuses a year so far out that no time zone could be applied to it.
    TIME.parse(moment.replace(tzinfo=UTC))
    return moment


def _instant(moment: datetime, views: Views) -> int:
    if moment.tzinfo:
        return TIME.parse(moment)
    zone = _time_zone(views, moment)
    first, second = (moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if TIME.parse(first) == TIME.parse(second):
        return TIME.parse(first)
    if TIME.parse(first) > TIME.parse(second):
        problem = f"never happens in {zone}, as the clocks go forward"
    else:
        problem = f"happens twice in {zone}. Write {first.isoformat()} or {second.isoformat()}"
    raise UnusableError(f"--as-of: {moment.isoformat()} {problem}.")


def _time_zone(views: Views, moment: datetime) -> ZoneInfo:
    """That of the rules in force on the day, or of the first rules if it came before them."""
    versions = views.query(Query("rules", {"rule": "time_zone"}), None).rows
    if not versions:
        raise UnusableError("--as-of needs an offset, as this venue has no time zone yet.")
    started = [row for row in versions if str(row[0]) <= moment.date().isoformat()]
    _, _, name = started[-1] if started else versions[0]
    return ZoneInfo(str(name))
