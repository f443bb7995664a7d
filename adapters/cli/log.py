"""`log export` and `log import`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import App, Parameter

from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory, Format, Output
from gatebook.adapters.problems import UnusableError

if TYPE_CHECKING:
    from gatebook.engine.log import Log
    from gatebook.engine.records import Stored

app = App(name="log", help="Export and import the log as JSON Lines.")


@app.command
def export(*, directory: Directory = DEFAULT_DIRECTORY, output: Output = None) -> None:
    """Write the whole log as JSON Lines, with its hashes. It holds every sealed bid."""
    from gatebook.adapters.archive.log_lines import export_lines
    from gatebook.adapters.cli.output import check_destination, opened
    from gatebook.adapters.cli.progress import progress
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.replay.evidence import reading_log

    check_destination("json", output)
    venue = VenueDirectory.existing(directory)
    if output and output.exists():
        raise UnusableError(f"--output: {output} exists, and an export overwrites nothing.")
    with reading_log(venue.database_url or venue.log) as log:
        last_seq = log.head().seq
        if output:
            output.touch(0o600)
        with progress("Exporting", last_seq) as report, opened(output) as stream:
            stream.writelines(export_lines(_up_to(log, last_seq, report)))


def _up_to(log: Log, last_seq: int, report: Callable[[int], None]) -> Iterator[Stored]:
    for stored in log.stored():
        if stored.first_seq > last_seq:
            break
        report(stored.first_seq)
        yield stored


@app.command(name="import")
def import_log(
    file: Annotated[Path, Parameter(allow_leading_hyphen=True)],
    /,
    *,
    directory: Directory = DEFAULT_DIRECTORY,
    database: str = "",
    format: Format = "table",  # noqa: A002
    output: Output = None,
) -> None:
    """Make the very same chain from an export, in a new or empty directory.

    A file that was altered is refused whole, with the line at fault.

    Parameters
    ----------
    file
        What `gatebook log export` wrote. Use - for standard input.
    database
        Put the log in this empty PostgreSQL database, given as a URL.
    """
    from gatebook.adapters.archive.arrival import arriving
    from gatebook.adapters.archive.copying import copy_records
    from gatebook.adapters.archive.log_lines import import_lines
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.replay.evidence import reading_log

    check_destination(format, output)
    with (
        sys.stdin.buffer if str(file) == "-" else file.open("rb") as stream,
        arriving(directory, database) as draft,
    ):
        copy_records(import_lines(stream, str(file)), draft.log)
        with reading_log(draft.log) as log:
            head = log.head()
    write_result(format, output, [], {"entries": head.seq, "head": head.hash.hex()})
