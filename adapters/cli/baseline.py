"""`gatebook baseline`: what a meter would have drawn without a flexibility event."""

import sys
from pathlib import Path
from typing import Annotated, Any, Literal

from cyclopts import Parameter

from gatebook.adapters.cli.options import Format, Output
from gatebook.adapters.cli.reading import DEFAULT_READING, Reading
from gatebook.adapters.problems import UnusableError

Method = Literal["mid-8-in-10-adjusted", "mid-8-in-10", "peak-days", "zero"]
Dates = Annotated[
    tuple[str, ...], Parameter(negative=(), show_default=False, consume_multiple=True)
]


def baseline(
    meter_file: Path,
    *,
    start: str,
    end: str,
    exclude: Dates = (),
    method: Method = "mid-8-in-10-adjusted",
    meter: str | None = None,
    format: Format = "table",  # noqa: A002
    output: Output = None,
    reading: Reading = DEFAULT_READING,
) -> None:
    """Work out a meter's baseline for a flexibility event, and list the gaps in its readings.

    Parameters
    ----------
    meter_file
        An ESB Networks download in kW or kWh, or a table of site, start and import_kwh.
    start
        When the event starts, such as `2027-01-12T17:00`. Without an offset, it is Irish time.
    end
        When the event ends.
    exclude
        The days of other events, such as `2027-01-07`. No baseline uses them.
    method
        The kind of baseline.
    meter
        The meter, where the file holds several.
    """
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.cli.progress import progress
    from gatebook.adapters.files.dates import DateStyle
    from gatebook.adapters.files.problems import CellError
    from gatebook.adapters.files.sources import ReadingOptions
    from gatebook.adapters.sheets.flex.meter_readings import read_meter_file
    from gatebook.adapters.what_if.flex.baseline import METHODS, MeterBaseline, chosen_site
    from gatebook.domain.calendar import Span
    from gatebook.domain.flex.history import half_hours_of
    from gatebook.domain.flex.rules import FlexRules

    check_destination(format, output)
    rules = FlexRules()
    dates = DateStyle(
        (),
        ReadingOptions(
            time_zone=rules.time_zone,
            date_order=reading.date_order,
            repeated_hour=reading.repeated_hour,
        ),
    )
    try:
        span = Span(dates.instant(start), dates.instant(end))
        excluded = [dates.day(day) for each in exclude for day in each.split(",")]
    except CellError as error:
        raise UnusableError(f"--start, --end or --exclude: {error}") from None
    half_hours_of(span)

    size = meter_file.stat().st_size if meter_file.is_file() else 0
    with (
        progress("Bytes read", size) as report,
        read_meter_file(meter_file, reading, report) as file,
    ):
        found = MeterBaseline(
            file, chosen_site(file, meter), span, METHODS[method], rules, excluded
        )
    for note in found.notes():
        print(f"Note: {note}", file=sys.stderr)
    found.check_resolved()
    days: dict[str, Any] = {"days": found.days, "dropped_days": found.dropped_days}
    if format != "json":
        days = {name: " ".join(listed) for name, listed in days.items()}
    write_result(format, output, found.tables(), found.facts() | days)
