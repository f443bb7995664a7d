"""`gatebook show`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

from cyclopts import Parameter

from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory, Format, Output
from gatebook.adapters.problems import UnusableError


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
        The view to show. Without one, the views of all markets are listed.
    as_of
        Show it as it stood at this ISO 8601 time. Without an offset, it is the venue's local time.
    seq
        Show it as it stood just after this entry of the log.
    where
        Keep only the rows where COLUMN=VALUE, or COLUMN=A..B for a range. May be repeated.
    limit
        Show at most this many rows.
    """
    from gatebook.adapters.cli.moments import instant_of, read_time
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.cli.views import caught_up
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.adapters.tables import Table
    from gatebook.projections.catalogue import VIEWS
    from gatebook.projections.queries import Query, check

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


def _filters(conditions: Sequence[str]) -> dict[str, str]:
    filters: dict[str, str] = {}
    for condition in conditions:
        column, equals, value = condition.partition("=")
        if not equals:
            raise UnusableError(f"--where takes COLUMN=VALUE, not {condition!r}.")
        if filters.setdefault(column, value) != value:
            raise UnusableError(f"--where gives two values for {column!r}.")
    return filters
