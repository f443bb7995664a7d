import io
import random
import zipfile
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from xlsxwriter import Workbook

from gatebook.adapters.files.columns import DATE, INSTANT, NAME, POWER, PRICE, Column, Layout
from gatebook.adapters.files.problems import SheetError
from gatebook.adapters.files.sheets import whole_sheet
from gatebook.adapters.files.sources import MOST_BYTES, ReadingOptions, Upload
from gatebook.adapters.problems import UnusableError
from gatebook.domain.quantities import TIME

OFFERS = Layout(
    "offers",
    (
        Column("unit", NAME),
        Column("price", PRICE),
        Column("max_mw", POWER, optional=True),
        Column("day", DATE, optional=True),
        Column("at", INSTANT, optional=True),
    ),
)
PLAIN = "unit,price,max_mw\nÉire 1,1250.50,0.125\nb,-3,\n"
READ = [("Éire 1", 125_050, 125), ("b", -300, None)]


def read(content, columns=("unit", "price", "max_mw"), **options):
    upload = Upload("offers.csv", content.encode() if isinstance(content, str) else content)
    with whole_sheet(upload, OFFERS, ReadingOptions(**options)) as sheet:
        return [tuple(row[column] for column in columns) for row in sheet.rows]


def problems(content, **options):
    with pytest.raises(SheetError) as caught:
        read(content, **options)
    return caught.value.problems


def cause(content, **options):
    (problem,) = problems(content, **options)
    return problem.cause


def xlsx(edit=None, **worksheets):
    stream = io.BytesIO()
    with Workbook(stream, {"default_date_format": "dd/mm/yyyy hh:mm"}) as workbook:
        for name, rows in worksheets.items():
            worksheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                worksheet.write_row(number, 0, row)
            if edit:
                edit(worksheet)
    return stream.getvalue()


def with_part(workbook, name, change):
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as old,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for part in old.namelist():
            new.writestr(part, change(old.read(part)) if part == name else old.read(part))
    return stream.getvalue()


ROWS = [["unit", "price", "max_mw"], ["Éire 1", 1250.5, 0.125], ["b", -3]]
FIRST_SHEET = "xl/worksheets/sheet1.xml"
SAVED = {
    **{name: PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "old mac lines": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t"),
    "semicolons": "sep=;\nunit;price;max_mw\nÉire 1;1.250,50 €;0,125\nb;-3;\n",
    "dressed": 'unit,price,max_mw\nÉire 1,"€1,250.50",0.125 MW\nb,(€3.00),\n',
    "title": "Offers, by unit\n\n" + PLAIN + ",,\n\n",
    "headers": " Max MW , notes,PRICE,Unit\n0.125,x, 1250.50 , Éire 1 \n,,\u22123,b\n",
    "joined": PLAIN.replace("\nb", "\nunit,price,max_mw\nb"),
    "xlsx": xlsx(notes=[["Read me"]], data=[["Offers"], [], *ROWS]),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_sheet_reads_the_same_however_it_was_saved(way):
    assert read(SAVED[way]) == READ


def test_all_bad_rows_are_listed_at_once_as_a_spreadsheet_numbers_them():
    found = problems("Title\nunit,price,max_mw\na,1.005,\n\nb,2,\n,NaN,5 kW\nc,#REF!,\n")

    assert [(each.file, each.row, each.column, each.code) for each in found] == [
        ("offers.csv", 3, "price", "price_off_tick"),
        ("offers.csv", 6, "unit", "missing_value"),
        ("offers.csv", 6, "price", "not_a_number"),
        ("offers.csv", 6, "max_mw", "not_a_number"),
        ("offers.csv", 7, "price", "bad_formula"),
    ]


@pytest.mark.parametrize("sheet", ['unit,price\na,"1,250"', "unit;price\na;1,250"])
def test_an_ambiguous_number_names_the_flag_that_settles_it(sheet):
    assert "--decimal" in cause(sheet)
    assert read(sheet, ["price"], decimal="point") == [(125_000,)]
    assert read(sheet, ["price"], decimal="comma") == [(125,)]


def test_a_sheets_other_numbers_settle_an_ambiguous_one():
    assert read("unit;price\na;1.250\nb;2,5", ["price"]) == [(125_000,), (250,)]
    assert read("unit;price\na;1.250\nb;2.5", ["price"]) == [(125,), (250,)]


def test_a_point_in_a_comma_separated_file_is_a_decimal_point():
    assert read("unit,price,max_mw\na,1,1.250") == [("a", 100, 1250)]


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        ("unit;price\na;1.5\nb;2.5\nc;3,5", "decimal point"),
        ("unit,price\na,€1\nb,£1", "in GBP"),
        ("unit,price\na,1 2", "not a number"),
        ("unit,price\na,1_000", "not a number"),
        ("unit,price\na,1e999999999", "outside the range"),
        ("unit,price\na,1,5", "more cells"),
        ("unit,price,max_mw\na,1,250,", "more cells"),
        ("unit,price,max_mw\na,1,5,\nb,2,", "more cells"),
        ('unit,price,note\na,1,"oops\nb,2,', "never closed"),
        ("unit,price,Price\na,1,2", "Two columns"),
        ("unit,price,maxx_mw\na,1,2", '--column max_mw="maxx_mw"'),
        ("unit,cost\na,1", "no column for: price"),
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text nor"),
        ("unit,price\n Днепр,1".encode("cp1251"), "--encoding"),
        ("unit,price\n電力,1".encode("gbk"), "--encoding"),
        ("unit,price,day\na,1,31/02/2027", "not a date"),
        ("unit,price,at\na,1,46490.625", "Format it as a date"),
        ("unit,price,at\na,1,2026-03-29 01:30", "clocks skip"),
    ],
)
def test_what_could_be_misread_is_refused_with_its_cause(sheet, words):
    assert words in cause(sheet)


def test_another_encoding_can_be_named():
    sheet = "unit,price\n Днепр,1".encode("cp1251")

    assert read(sheet, ["unit"], encoding="cp1251") == [("Днепр",)]


@pytest.mark.parametrize(
    "spelling",
    [
        *("2027-04-13", "2027/4/13", "20270413", "13/04/2027", "4/13/27", "13.04.2027"),
        *("13-Apr-27", "Tuesday, 13th April 2027", "April 13, 2027", "2027-04-13 00:00:00"),
    ],
)
def test_dates_may_be_spelt_in_many_ways(spelling):
    assert read(f"unit;price;day\na;1;{spelling}", ["day"]) == [(date(2027, 4, 13),)]


def test_the_order_of_day_and_month_comes_from_the_sheet_or_the_flag():
    sheet = "unit,price,day\na,1,03/04/2027\n"

    assert "--date-order" in cause(sheet)
    assert read(sheet, ["day"], date_order="mdy") == [(date(2027, 3, 4),)]
    assert read(sheet + "b,1,13/04/2027", ["day"])[0] == (date(2027, 4, 3),)


@pytest.mark.parametrize(
    ("spelling", "options", "utc"),
    [
        ("2026-07-01T12:00:00.5Z", {}, "2026-07-01T12:00:00.500000Z"),
        ("2026-07-01 12:00 +0200", {}, "2026-07-01T10:00:00Z"),
        ("1 Jul 2026 12:05 AM", {}, "2026-06-30T23:05:00Z"),
        ("2026-07-01 12:00", {"time_zone": "Europe/Brussels"}, "2026-07-01T10:00:00Z"),
        ("2026-10-25 01:30", {"repeated_hour": "first"}, "2026-10-25T00:30:00Z"),
        ("2026-10-25 01:30", {"repeated_hour": "second"}, "2026-10-25T01:30:00Z"),
    ],
)
def test_a_time_with_no_offset_is_local(spelling, options, utc):
    [(instant,)] = read(f"unit,price,at\na,1,{spelling}", ["at"], **options)

    assert TIME.text(instant) == utc


def test_a_time_that_happens_twice_names_the_flag_that_settles_it():
    assert "--repeated-hour" in cause("unit,price,at\na,1,2026-10-25 01:30")


def test_a_foreign_layout_is_mapped_filled_and_translated():
    options = {
        "column": ("offers.price=Cost [EUR]", "others.price=Size", "max_mw=Size"),
        "fill": ("unit=row-{row}",),
        "translate": ("max_mw:n/a=",),
    }

    assert read("Cost [EUR],Size\n5,n/a\n6,2", **options) == [
        ("row-2", 500, None),
        ("row-3", 600, 2000),
    ]


def test_a_mistyped_mapping_is_never_ignored():
    assert "no column for: Sise" in cause("unit,price,Size\na,1,2", column=("max_mw=Sise",))
    assert "'mx_mw'" in cause("unit,price,Size\na,1,2", column=("mx_mw=Size",))
    with pytest.raises(UnusableError, match="must be like"):
        read(PLAIN, column=("price",))


def test_a_workbooks_own_numbers_and_times_need_no_guessing():
    noon = datetime.fromisoformat("2027-04-03 12:00")
    rows = [["unit", "price", "max_mw", "at"], [1001, 0.1 + 0.2, 1.25, noon]]

    [(*values, at)] = read(xlsx(data=rows), ["unit", "price", "max_mw", "at"])

    assert (values, TIME.text(at)) == (["1001", 30, 1250], "2027-04-03T11:00:00Z")


def test_a_failed_or_uncalculated_formula_is_not_a_blank():
    failed = xlsx(lambda sheet: sheet.write_formula("C3", "=1/0", None, "#DIV/0!"), data=ROWS)
    formula = xlsx(lambda sheet: sheet.write_formula("C3", "=1+1", None, 77), data=ROWS)
    uncalculated = with_part(formula, FIRST_SHEET, lambda xml: xml.replace(b"<v>77</v>", b"<v/>"))

    assert read(formula)[1] == ("b", -300, 77_000)
    assert "#DIV/0!" in cause(failed)
    assert "no result" in cause(uncalculated)


def test_a_date_far_below_zero_is_refused_with_no_word_from_the_library(capfd):
    dated = xlsx(data=[["unit", "price", "day"], ["a", 1, date(2027, 4, 13)]])
    damaged = with_part(dated, FIRST_SHEET, lambda xml: xml.replace(b">46490<", b">-1E300<"))

    assert "is not a date" in cause(damaged)
    assert capfd.readouterr().err == ""


def test_a_merged_cell_speaks_for_each_of_its_rows():
    merged = xlsx(lambda sheet: sheet.merge_range("C2:C3", 7), data=ROWS)

    assert read(merged, ["max_mw"]) == [(7000,), (7000,)]


def test_two_worksheets_that_fit_need_the_flag_or_the_sheets_own_name():
    assert "--worksheet" in cause(xlsx(old=ROWS[:2], new=ROWS))
    assert read(xlsx(old=ROWS[:2], new=ROWS), worksheet="new") == READ
    assert read(xlsx(old=ROWS[:2], Offers=ROWS)) == READ


OVERSIZED = {
    "64 MB": lambda: b"x" * (MOST_BYTES + 1),
    "rows": lambda: "unit,price" + "\n" * 1_100_000,
    "10,000,000 cells": lambda: "unit,price\n" + "," * 10_000_001,
    "unpacked": lambda: with_part(xlsx(data=ROWS), FIRST_SHEET, lambda _: b" " * 2**27),
    "blanks included": lambda: xlsx(lambda sheet: sheet.write("XFD1048576", 1), data=ROWS),
    "characters": lambda: xlsx(data=[["x" * 32_000] * 50] * 100),
    "nesting": lambda: with_part(xlsx(data=ROWS), FIRST_SHEET, lambda _: b"<a>" * 100_000),
}


@pytest.mark.parametrize("limit", OVERSIZED)
def test_a_file_past_a_limit_is_refused_with_that_limit(limit):
    refusal = cause(OVERSIZED[limit]())

    assert "over the limit" in refusal
    assert limit in refusal


@given(cents=st.integers(-(10**13), 10**13), marks=st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_price_survives_grouping_and_either_decimal_mark(cents, marks):
    spelt = f"{Decimal(cents).scaleb(-2):,.2f}".translate(str.maketrans(",.", marks))

    assert read(f"unit;price\na;{spelt}", ["price"]) == [(cents,)]


def test_a_damaged_file_gives_rows_or_problems_and_never_a_crash():
    chance = random.Random(1)
    text = b'unit,price,day,at\na,"(1,250.5)",13/04/2027,2026-10-25 02:30:00.1 pm +01:00\n'
    workbook = xlsx(data=ROWS)

    def damaged(content):
        content = bytearray(content)
        for _ in range(chance.randint(1, 3)):
            content[chance.randrange(len(content))] = chance.choice(b'019,.;-+e:"/<\n\0\xe9 ')
        return bytes(content)

    files = [damaged(text) for _ in range(500)] + [damaged(workbook) for _ in range(100)]
    files += [with_part(workbook, FIRST_SHEET, damaged) for _ in range(100)]
    taken = 0
    for content in files:
        with suppress(SheetError):
            taken += bool(read(content))

    assert 0 < taken < len(files)
