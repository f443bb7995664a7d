"""`gatebook remit`."""

from itertools import takewhile
from typing import Annotated

from cyclopts import Parameter

from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory, Format, Output
from gatebook.adapters.problems import UnusableError


def remit(
    *,
    directory: Directory = DEFAULT_DIRECTORY,
    start: Annotated[str | None, Parameter(name="--from")] = None,
    end: Annotated[str | None, Parameter(name="--to")] = None,
    format: Format = "table",  # noqa: A002
    output: Output = None,
) -> None:
    """List DASSA's bids, awards, orders and trades in the fields of REMIT Table 1.

    It is an extract from which a report can be prepared, and is not itself a regulatory report.

    Parameters
    ----------
    start
        Only what happened after this entry or ISO 8601 time. Without an offset, it is local time.
    end
        Only what happened up to and including this entry or time.
    """
    from msgspec.structs import astuple

    from gatebook.adapters.cli.moments import read_moment, seq_of
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.cli.views import caught_up
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.adapters.remit.dassa import reports
    from gatebook.adapters.remit.reports import Report
    from gatebook.adapters.tables import Table
    from gatebook.replay.evidence import reading_log

    check_destination(format, output)
    venue = VenueDirectory.existing(directory)
    options = {"--from": start, "--to": end}
    moments = {name: read_moment(name, text) for name, text in options.items() if text is not None}
    seqs: dict[str, int] = {}
    if moments:
        with caught_up(venue) as views:
            seqs = {name: seq_of(name, moment, views) for name, moment in moments.items()}
    with reading_log(venue.database_url or venue.log) as log:
        from_seq, to_seq = seqs.get("--from", 0), seqs.get("--to", log.head().seq)
        if from_seq > to_seq:
            raise UnusableError(f"--from is entry {from_seq}, which is after --to, entry {to_seq}.")
        entries = takewhile(lambda entry: entry.seq <= to_seq, log.entries())
        rows = (astuple(report) for report in reports(entries) if report.seq > from_seq)
        table = Table("rows", Report.__struct_fields__, rows)
        write_result(format, output, [table], {"from_seq": from_seq, "to_seq": to_seq})
