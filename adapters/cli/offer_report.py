"""`gatebook offer-report`."""

from typing import Literal

from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory, Output
from gatebook.adapters.problems import UnusableError


def offer_report(
    *,
    auction: str = "",
    supplier: str = "",
    first_day: str = "",
    last_day: str = "",
    seq: int | None = None,
    directory: Directory = DEFAULT_DIRECTORY,
    format: Literal["pdf", "csv", "xlsx", "json"] = "pdf",  # noqa: A002
    output: Output = None,
) -> None:
    """Write a report of STAR's offers.

    Parameters
    ----------
    auction
        Only this auction, such as R3-2027-02.
    supplier
        Only this organisation's offers.
    first_day
        Only delivery periods that start on this day or later.
    last_day
        Only delivery periods that start on this day or earlier.
    seq
        As the offers stood at this entry. `gatebook show star_offer_reports` lists each save.
    format
        `pdf` and `xlsx` need `--output`.
    """
    from gatebook.adapters.cli.output import check_destination, opened
    from gatebook.adapters.cli.views import caught_up
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.adapters.offer_report import Report, Scope, write_report

    if format == "pdf" and output is None:
        raise UnusableError("--format pdf needs --output FILE.")
    check_destination("json" if format == "pdf" else format, output)
    with caught_up(VenueDirectory.existing(directory)) as views:
        report = Report(views, None, Scope(auction, supplier, first_day, last_day), seq, format)
        with opened(output) as stream:
            write_report(stream, report)
