"""`gatebook match`: a sheet of orders through one book."""

from pathlib import Path

from gatebook.adapters.cli.options import Format, Output
from gatebook.adapters.cli.reading import DEFAULT_READING, Reading

ROWS_BETWEEN_REPORTS = 1_000


def match(
    orders: Path,
    *,
    format: Format = "table",  # noqa: A002
    output: Output = None,
    reading: Reading = DEFAULT_READING,
) -> None:
    """Run a sheet of orders through one book, with no position checks.

    Parameters
    ----------
    orders
        A row an instruction: action (place, cancel, amend), order, participant, side (buy, sell),
        price, mw, condition (GTC, IOC, FOK, GTD). Optional: at, expires.
    """
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.cli.progress import progress
    from gatebook.adapters.sheets.dassa.orders import read_orders
    from gatebook.adapters.what_if.dassa.matching import Match

    check_destination(format, output)
    rows = read_orders(orders, reading)
    matching = Match()
    with progress("Matching", len(rows)) as report:
        for done, row in enumerate(rows):
            matching.play(row)
            if not done % ROWS_BETWEEN_REPORTS:
                report(done)
    write_result(format, output, matching.tables())
