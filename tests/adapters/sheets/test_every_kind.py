import csv
import io
import zipfile
from decimal import Decimal

import pytest

from gatebook.adapters.files.columns import INSTANT
from gatebook.adapters.files.problems import SheetError
from gatebook.adapters.sheets.catalogue import KINDS
from gatebook.adapters.sheets.templates import write_template
from tests.adapters.sheets.examples import (
    FOLDER,
    as_text,
    as_workbook,
    columns_of,
    meaning,
    read,
    respelt,
    rows_of,
    spelt,
)

CONTINENTAL = str.maketrans(",.", ".,")


def grouped(number, is_price=False):
    """Four places, so that no number is ambiguous."""
    return f"{number:,.{max(4, -number.as_tuple().exponent)}f}"


def numbers(spell, delimiter=",", encoding="utf-8"):
    return lambda kind, rows: as_text(respelt(kind, rows, spell), delimiter, encoding)


def dates(*forms):
    return lambda kind, rows: as_text(respelt(kind, rows, moment=spelt(*forms)))


def laid_out(change, *how):
    return lambda kind, rows: as_text(change(rows), *how)


def titled(rows):
    return [["Données for the week, in €"], [], *rows]


def typed_workbook(kind, rows):
    return as_workbook(titled(respelt(kind, rows, lambda n, _: float(n), lambda at: at)))


WAYS = {
    "byte-order mark": laid_out(list, ",", "utf-8-sig"),
    "UTF-16": laid_out(list, "\t", "utf-16"),
    "UTF-16 with no mark": laid_out(list, ",", "utf-16-be"),
    "Windows-1252": laid_out(titled, ",", "cp1252"),
    "decimal commas": numbers(lambda n, _: grouped(n).translate(CONTINENTAL), ";"),
    "tabs": numbers(grouped, "\t"),
    "thousands": numbers(grouped),
    "thousands by spaces": numbers(lambda n, _: grouped(n).replace(",", "\u202f")),
    "euro in front": numbers(lambda n, price: f"€{grouped(n)}" if price else n, ",", "cp1252"),
    "pounds behind": numbers(lambda n, price: f"{grouped(n)} GBP" if price else n),
    "title": laid_out(titled),
    "blank rows": laid_out(lambda rows: [e for r in rows for e in (r, [], [""] * len(r))]),
    "stray spaces": laid_out(lambda rows: [[f" {cell}\u00a0 " for cell in r] for r in rows]),
    "other case": laid_out(lambda r: [[n.replace("_", " ").upper() for n in r[0]], *r[1:]]),
    "other order": laid_out(lambda rows: [row[::-1] for row in rows]),
    "other columns": laid_out(lambda rows: [["Remarks", *row] for row in rows]),
    "all quoted": lambda kind, rows: as_text(rows, quoting=csv.QUOTE_ALL),
    "old Mac lines": lambda kind, rows: as_text(rows, lineterminator="\r"),
    "dotted dates": dates("%d.%m.%Y", "%H:%M:%S"),
    "short months": dates("%d-%b-%y"),
    "American words": dates("%B %d, %Y", "%I:%M %p"),
    "xlsx of text": lambda kind, rows: as_workbook(titled(respelt(kind, rows, grouped))),
    "xlsx": typed_workbook,
}


def having(wanted):
    """Each kind whose example has a value in such a column, with that value's row and place."""
    for kind in KINDS:
        if (FOLDER / f"{kind}.csv").exists():
            header, *rows = rows_of(kind)
            columns = list(enumerate(columns_of(kind, header)))
            cells = (
                (n, p) for n, r in enumerate(rows, 1) for p, c in columns if r[p] and wanted(c)
            )
            if first := next(cells, None):
                yield pytest.param(kind, *first, id=kind)


def refusal(kind, content, **options):
    with pytest.raises(SheetError) as raised:
        read(kind, content, **options)
    return raised.value


def test_every_kind_has_an_example_and_every_example_a_kind():
    assert {path.stem for path in FOLDER.iterdir()} == set(KINDS)


@pytest.mark.parametrize("kind", KINDS)
def test_a_sheet_means_the_same_however_it_was_saved(kind):
    rows = rows_of(kind)
    plain = meaning(kind, as_text(rows))

    assert plain
    for way, save in WAYS.items():
        assert meaning(kind, save(kind, rows)) == plain, way


@pytest.mark.parametrize(("kind", "row", "place"), list(having(lambda c: c.family == "number")))
def test_a_number_with_two_meanings_names_the_flag(kind, row, place):
    rows = respelt(kind, rows_of(kind), lambda number, _: int(number))
    rows[row][place] = "1,250"

    assert "--decimal" in str(refusal(kind, as_text(rows, ";")))


@pytest.mark.parametrize("kind", KINDS)
def test_the_flags_settle_both_doubts_either_way(kind):
    rows = rows_of(kind)
    plain = meaning(kind, as_text(rows))

    def continental(number, _):
        return f"{number:,f}".translate(CONTINENTAL)

    european = as_text(respelt(kind, rows, continental, spelt("%d/%m/%Y")), ";")
    american = as_text(respelt(kind, rows, lambda n, _: f"{n:,f}", spelt("%m/%d/%Y")), "\t")
    assert meaning(kind, european, decimal="comma", date_order="dmy") == plain
    assert meaning(kind, american, decimal="point", date_order="mdy") == plain
    assert meaning(kind, typed_workbook(kind, rows), decimal="comma", date_order="mdy") == plain


@pytest.mark.parametrize(("kind", "row", "place"), list(having(lambda c: c.family == "date")))
def test_a_date_with_two_meanings_names_the_flag(kind, row, place):
    rows = respelt(kind, rows_of(kind), moment=spelt("03/04/2027"))

    assert "--date-order" in str(refusal(kind, as_text(rows)))


@pytest.mark.parametrize(("kind", "row", "place"), list(having(lambda c: c is INSTANT)))
def test_a_time_that_happens_twice_names_the_flag(kind, row, place):
    rows = rows_of(kind)
    rows[row][place] = "2026-10-25 01:30"
    content = as_text(rows)

    # A meter file may have gaps, so there the reading is left out and counted.
    said = (
        meaning(kind, content)[0].in_words() if kind == "flex-readings" else refusal(kind, content)
    )
    assert "--repeated-hour" in str(said)
    assert meaning(kind, content, repeated_hour="first") != meaning(
        kind, content, repeated_hour="second"
    )


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"orders"}))
def test_every_bad_row_is_listed_and_no_row_is_taken(kind):
    header, first, *_ = rows_of(kind)
    bad = ["#REF!"] * len(header)

    error = refusal(kind, as_text([header, bad, first, [], bad]))

    assert {problem.row for problem in error.problems} >= {2, 5}


@pytest.mark.parametrize("kind", KINDS)
def test_an_example_copied_into_its_template_means_the_same(kind):
    header, *rows = rows_of(kind)
    template = io.BytesIO()
    write_template(template, KINDS[kind], "csv")
    (blank,) = csv.reader(io.StringIO(template.getvalue().decode()))

    filled = [[dict(zip(header, row, strict=True)).get(name, "") for name in blank] for row in rows]

    assert meaning(kind, as_text([blank, *filled])) == meaning(kind, as_text([header, *rows]))


def test_a_workbook_template_is_read_past_its_guide(command_line, tmp_path):
    path = tmp_path / "rates.xlsx"

    assert command_line("template", "rates", "--output", path).status == 0
    assert b"A date, such as" in zipfile.ZipFile(path).read("xl/worksheets/sheet2.xml")
    assert read("rates", path.read_bytes()) == []


def test_the_command_writes_a_template_and_lists_the_kinds(command_line):
    assert command_line("template", "flex-bids").out.split() == ["provider,mw,price"]
    assert set(KINDS) <= set(command_line("template").out.split())
    assert "There is no kind 'poems'" in command_line("template", "poems").err


def test_a_flag_may_be_for_one_kind_by_its_full_name():
    content = b"unit,price,up_to_mw,flexible\ncork-gas,1,60,no"

    (offer,) = read("capacity-offers", content, fill=("capacity-offers.new=yes",))

    assert offer.steps[0].new


def test_a_workbooks_reading_owes_nothing_to_the_decimal_mark():
    rows = [["site", "start", "import_kwh"], ["a", "2027-01-11 13:00", Decimal("1.125")]]
    plain = meaning("flex-readings", as_text(rows))

    assert meaning("flex-readings", as_workbook(rows), decimal="comma") == plain
    rows[1][2] = "1.125"
    assert "--decimal" in str(refusal("flex-readings", as_workbook(rows)))


def test_a_row_of_totals_is_no_bid_but_a_firm_may_be_called_total():
    bids = b"provider,mw,price\na,1,10\nb,2,20\n"

    assert "row 4: It holds the totals" in str(refusal("flex-bids", bids + b"Total,3,15"))
    assert len(read("flex-bids", bids + b"Total,4,15")[0]) == 3


@pytest.mark.parametrize("written", ["{:,}", "{}.0"])
def test_a_name_that_was_formatted_as_a_number_is_never_another_name(written):
    def formatted(kind):
        header, first, *_ = rows_of(kind)
        return as_text([header, [written.format(int(first[0])), *first[1:]]])

    plain = meaning("flex-sites", as_text(rows_of("flex-sites")[:2]))
    assert meaning("flex-sites", formatted("flex-sites")) == plain
    assert "formatted as a number" in str(refusal("flex-stations", formatted("flex-stations")))
