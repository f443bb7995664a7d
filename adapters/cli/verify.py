"""`gatebook verify`."""

from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory, Format, Output
from gatebook.adapters.cli.output import check_destination, write_result
from gatebook.adapters.cli.progress import progress
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.tables import Cell
from gatebook.replay.evidence import head_seen_by, length_of
from gatebook.replay.verification import verify_log


def verify(
    *,
    directory: Directory = DEFAULT_DIRECTORY,
    format: Format = "table",  # noqa: A002
    output: Output = None,
) -> int:
    """Check that history has not been altered. Exit status 1 names the first bad entry.

    It changes nothing in the directory, and works with or without a running server.
    """
    check_destination(format, output)
    venue = VenueDirectory.existing(directory)
    # The views are read first, so that they cannot be ahead of a log that is growing.
    seen = head_seen_by(venue.views)
    witnesses = {venue.views.name: seen} if seen else {}
    with progress("Verifying", length_of(venue.log)) as report:
        verdict = verify_log(venue.log, witnesses, report)
    facts: dict[str, Cell] = {
        "ok": verdict.fault is None,
        "entries": verdict.head.seq,
        "head": verdict.head.hash.hex(),
    }
    if verdict.fault:
        facts |= {"first_bad_seq": verdict.fault.seq, "cause": verdict.fault.cause}
    write_result(format, output, [], facts)
    return 1 if verdict.fault else 0
