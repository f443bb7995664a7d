"""`gatebook diff`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory, Format, Output
from gatebook.adapters.problems import UnusableError

if TYPE_CHECKING:
    from gatebook.adapters.tables import Table
    from gatebook.projections.views import View
    from gatebook.replay.changes import Change


def diff(
    *,
    start: Annotated[str, Parameter(name="--from")],
    end: Annotated[str | None, Parameter(name="--to")] = None,
    directory: Directory = DEFAULT_DIRECTORY,
    view: Annotated[Sequence[str], Parameter(consume_multiple=True, negative=())] = (),
    format: Format = "table",  # noqa: A002
    output: Output = None,
) -> None:
    """Show the rows of each view that were added, changed or removed between two moments.

    Parameters
    ----------
    start
        An entry's number, or an ISO 8601 time. Without an offset, it is the venue's local time.
    end
        The same, for the later moment. By default, the end of the log.
    view
        Compare only these views. By default, all that have changed are shown.
    """
    from gatebook.adapters.cli.moments import read_moment, seq_of
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.cli.views import caught_up
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.projections.catalogue import VIEWS
    from gatebook.projections.queries import view_named
    from gatebook.replay.changes import changes

    check_destination(format, output)
    chosen = [view_named(name) for name in dict.fromkeys(view or VIEWS)]
    first, last = read_moment("--from", start), None if end is None else read_moment("--to", end)
    with caught_up(VenueDirectory.existing(directory)) as views:
        from_seq = seq_of("--from", first, views)
        to_seq = views.seq() if last is None else seq_of("--to", last, views)
        if from_seq > to_seq:
            raise UnusableError(f"--from is entry {from_seq}, which is after --to, entry {to_seq}.")
        found = {each: list(changes(views, each, from_seq, to_seq)) for each in chosen}
    tables = [_table(each, rows) for each, rows in found.items() if rows or view]
    facts = {"from_seq": from_seq, "to_seq": to_seq}
    write_result(format, output, [_as_one(tables)] if format == "csv" else tables, facts)


def _table(view: View, found: list[Change]) -> Table:
    from gatebook.adapters.tables import Table

    columns = ["change", *(column.name for column in view.columns), "was"]
    return Table(view.name, columns, [(c.kind.value, *c.row, _earlier(c)) for c in found])


def _earlier(change: Change) -> str:
    from gatebook.adapters.files.writers import cell_text

    return "; ".join(f"{name}={cell_text(cell)}" for name, cell in change.was.items())


def _as_one(tables: list[Table]) -> Table:
    """A CSV file holds one table, so it gets every view's columns."""
    from gatebook.adapters.tables import Cell, Table

    own = dict.fromkeys(name for table in tables for name in table.columns[1:-1])
    columns = ["view", "change", *own, "was"]
    rows: list[list[Cell]] = []
    for table in tables:
        for row in table.rows:
            cells = dict(zip(table.columns, row, strict=True), view=table.name)
            rows.append([cells.get(name) for name in columns])
    return Table("changes", columns, rows)
