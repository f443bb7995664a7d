"""Small files that would unfold into a great deal."""

import io
import tracemalloc
import zipfile

import pytest

from gatebook.adapters import json_lines
from gatebook.adapters.files import sheets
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
    monkeypatch.setattr(sheets, "MOST_VALUES", 1000)
    with pytest.raises(SheetError, match="limit of 100 rows for this kind of sheet"):
        read("bids", BIDS + b"a\n" * 101)


def test_reading_stops_at_the_limit_on_bad_cells(monkeypatch):
    monkeypatch.setattr(sheets, "MOST_BAD_CELLS", 100)
    with pytest.raises(SheetError, match="limit of 100 bad cells"):
        read("bids", BIDS + b"a\n" * 21)


def test_runs_of_periods_count_in_full(monkeypatch):
    monkeypatch.setattr(periods, "MOST_CELLS", 1000)
    rows = "".join(f"u{n},2027-01-12,1,300,1\n" for n in range(4))

    with pytest.raises(SheetError, match=r"row 5: .* 1,000 periods"):
        read("capacity-meter-data", f"unit,day,period,last_period,mw\n{rows}".encode())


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
