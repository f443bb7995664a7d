"""`gatebook check`: a command for each market whose offers must pass as a set."""

from pathlib import Path

from cyclopts import App

from gatebook.adapters.cli.options import Format, Output, Repeated
from gatebook.adapters.cli.reading import DEFAULT_READING, Reading

app = App(name="check", help="Check a sheet of offers against a market's rules.")


@app.command
def star(
    *,
    offers: Path,
    cipu_start_mw: Repeated = (),
    format: Format = "table",  # noqa: A002
    output: Output = None,
    reading: Reading = DEFAULT_READING,
) -> int:
    """Check offers against STAR's bidding obligations. Exit status 1 if any is rejected.

    Parameters
    ----------
    offers
        A row an offer: supplier, offer, tariff, divisible. For R3: standard_mw, standard_price,
        flex_mw, flex_price. For FCR/R2: fcr_type, fcr_mw, fcr_price, r2_up_mw, r2_up_price,
        r2_down_mw, r2_down_price. Optional: delivery_type, not_with.
    cipu_start_mw
        The most that the smallest R3 CIPU offer may be: `25`, or `SUPPLIER=25` for one supplier.
        The default is 10.
    """
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.sheets.star.auction import read_offers
    from gatebook.adapters.what_if.star.checks import remedy_table, status_table, verdicts_on

    check_destination(format, output)
    sheet = read_offers(offers, reading)
    verdicts = verdicts_on(sheet, cipu_start_mw)
    tables = [status_table("offers", verdicts), remedy_table(sheet.segment, verdicts)]
    write_result(format, output, tables)
    return 1 if any(each.breaches for each in verdicts) else 0
