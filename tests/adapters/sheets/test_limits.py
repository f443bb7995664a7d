"""Small files that would unfold into a great deal."""

import io
import tracemalloc
import zipfile

import pytest

from gatebook.adapters import json_lines
from gatebook.adapters.files import rows, sheets, text_files
from gatebook.adapters.files.problems import SheetError
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.sheets import periods
from tests.adapters.sheets.examples import as_workbook, meaning, read

BIDS = b"unit,service,period,price,up_to_mw,divisible\n"


def test_a_workbook_that_is_packed_too_well_is_not_unpacked():
    stream = io.BytesIO(as_workbook([["rate"]]))
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/padding.xml", b"<a>" + b"<b/>" * 4_000_000 + b"</a>")

    with pytest.raises(SheetError, match="over 100 times its size"):
        read("rates", stream.getvalue())


def test_absent_columns_count_towards_the_limit_on_values(monkeypatch):
    monkeypatch.setattr(rows, "MOST_VALUES", 1000)
    with pytest.raises(SheetError, match="limit of 100 rows for this kind of sheet"):
        read("bids", BIDS + b"a\n" * 101)


def test_reading_stops_at_the_limit_on_bad_cells(monkeypatch):
    monkeypatch.setattr(sheets, "MOST_BAD_CELLS", 100)
    with pytest.raises(SheetError, match="limit of 100 bad cells"):
        read("bids", BIDS + b"a\n" * 21)


def test_rows_that_break_a_rule_count_towards_the_limit_on_bad_cells(monkeypatch):
    monkeypatch.setattr(sheets, "MOST_BAD_CELLS", 100)
    with pytest.raises(SheetError, match="limit of 100 bad cells"):
        read("bids", BIDS + b"a,POR,0,1,1,yes\n" * 101)


@pytest.mark.parametrize("header", [BIDS, b"a,b,c,d,e,f\n"])
def test_a_bad_sheet_is_refused_without_being_held_as_cells(monkeypatch, header):
    monkeypatch.setattr(sheets, "MOST_BAD_CELLS", 100)
    monkeypatch.setattr(rows, "BLOCK_ROWS", 100)
    monkeypatch.setattr(text_files, "MEGABYTE", 1000)
    content = header + b"unit,POR,one,two,ten,maybe\n" * 10_000
    tracemalloc.start()
    try:
        with pytest.raises(SheetError):
            read("bids", content)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()

    assert peak < 5 * len(content)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_later_block_settles_how_an_earlier_one_is_read(monkeypatch, end):
    monkeypatch.setattr(rows, "BLOCK_ROWS", 1)
    monkeypatch.setattr(text_files, "MEGABYTE", 1)
    lines = ["day;rate;note", '03/04/2027;1,250;"two', 'lines"', "13/04/2027;0,5;"]

    assert meaning("rates", end.join(lines).encode()) == meaning(
        "rates", b"day,rate\n2027-04-03,1.25\n2027-04-13,0.5"
    )


def test_doubts_that_the_last_row_settles_are_not_bad_cells(monkeypatch):
    monkeypatch.setattr(rows, "BLOCK_ROWS", 2)
    monkeypatch.setattr(sheets, "MOST_BAD_CELLS", 3)
    content = "day,rate\n" + "".join(f"{day}/04/2027,1\n" for day in range(1, 14))

    assert len(read("rates", content.encode())) == 13


def test_runs_of_periods_count_in_full(monkeypatch):
    monkeypatch.setattr(periods, "MOST_CELLS", 1000)
    runs = "".join(f"u{n},2027-01-12,1,300,1\n" for n in range(4))

    with pytest.raises(SheetError, match=r"row 5: .* 1,000 periods"):
        read("capacity-meter-data", f"unit,day,period,last_period,mw\n{runs}".encode())


def test_a_meter_files_short_rows_are_not_padded_to_a_wide_header():
    content = b"site,start,import_kwh" + b"," * 20_000 + b"\na,2027-01-11 13:00,1" * 2_000
    tracemalloc.start()
    try:
        report, _ = meaning("flex-readings", content)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()

    assert report.readings == 1
    assert peak < 100 * 2**20


@pytest.mark.parametrize(
    ("unit", "count", "words"),
    [
        (b"\n", 5_000_001, "5,000,000 lines"),
        (b"1", 4_000_001, "4,000,000 characters"),
        (b"[", 1_000_000, "malformed"),
    ],
)
def test_json_lines_past_a_limit_are_refused(tmp_path, unit, count, words):
    path = tmp_path / "commands.jsonl"
    path.write_bytes(unit * count)

    with pytest.raises(UnusableError, match=words):
        json_lines.read_json_lines(path, dict)


def test_a_huge_percentage_is_out_of_range():
    with pytest.raises(SheetError) as raised:
        read("rates", b"day,rate\n2027-01-12,1E999999999%")

    assert [problem.code for problem in raised.value.problems] == ["out_of_range"]
