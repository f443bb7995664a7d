"""The sheets of data for settlement, against a running venue."""

import json
import re
from pathlib import Path

import pytest

from tests.docs.shell import run_imports_of
from tests.served import Served
from tests.trading_day import TradingDay

SAMPLES = Path(__file__).parents[3] / "examples" / "sheets"


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    """A day that is over, so that only the operator and settlement may still enter its data."""
    day = TradingDay(tmp_path_factory.mktemp("delivered"))
    for unit in ("cork-battery", "belfast-gas"):
        day.unit(unit)
    day.at("2027-01-13 09:00")
    with Served.of(day) as served:
        yield served


@pytest.fixture
def at_venue(venue, command_line):
    return lambda *arguments: command_line(*arguments, "--dir", venue.path)


@pytest.mark.parametrize(
    ("kind", "columns", "expected"),
    [
        (
            "notifications",
            "first_period last_period output_mw",
            ["1 48 120", "1 38 0", "39 39 -12.5"],
        ),
        ("availability", "service first_period last_period mw", ["POR 1 48 40", "FFR 39 40 22.5"]),
        (
            "responses",
            "starts_at delivered_mw depleted",
            ["2027-01-12T18:05:00Z 17.5 True", "2027-01-12T18:05:00Z 30 False"],
        ),
        (
            "scalars",
            "day service value",
            ["2027-01-12  0.95", "2027-01-12 POR 0.8", "2027-01-13  0.95"],
        ),
        ("conditions", "period imbalance_price snsp", ["39 182.40 0.62", "40 -5.00 None"]),
        ("rates", "day rate", ["2027-01-12 0.8612", "2027-01-13 0.8598", "2027-01-14 0.8598"]),
    ],
)
def test_each_sample_sheet_reaches_its_view(at_venue, kind, columns, expected):
    result = at_venue("import", kind, SAMPLES / f"{kind}.csv")
    assert result.status == 0, result.err

    view = "exchange_rates" if kind == "rates" else kind
    rows = json.loads(at_venue("show", view, "--format", "json").out)["rows"]
    assert [" ".join(str(row[name]) for name in columns.split()) for row in rows] == expected


def test_the_manuals_import_runs_as_written(venue, command_line):
    run_imports_of("docs/sheets.md", venue, command_line)


NOTIFIED = "unit,period,last_period,output_mw\ncork-battery,1,2,5\n"


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("notifications", NOTIFIED + "cork-battery,2,,6", "Row 2 covers"),
        ("notifications", NOTIFIED + "cork-battery,3,,999", "outside the range"),
        ("notifications", NOTIFIED + "cork-battery,49,,1", "49"),
        ("notifications", NOTIFIED + "cork-battery,5,0,1", "run forward"),
        ("notifications", NOTIFIED + "cork-battery,,7,1", "first period"),
        ("notifications", NOTIFIED + "nobody,3,,1", "nobody"),
        ("conditions", "period,snsp\n1,0.5\n2,", "at least one"),
        ("conditions", "period,snsp\n1,0.5\n2,62", "outside the range"),
        ("rates", "day,last_day,rate\n2027-01-12,2027-01-14,0.8\n2027-01-14,,0.9", "Row 2 covers"),
        ("rates", "day,last_day,rate\n2027-01-12,,0.8\n2027-01-14,2027-01-13,0.9", "2027-01-13"),
    ],
)
def test_one_bad_row_is_named_and_nothing_is_sent(at_venue, venue, tmp_path, kind, text, cause):
    (tmp_path / "sheet.csv").write_text(text)
    before = len(venue.entries())

    result = at_venue("import", kind, tmp_path / "sheet.csv", "--day", "2027-01-12")

    assert (result.status, re.findall(r"csv, row (\d)", result.err)) == (2, ["3"]), result.err
    assert cause in result.err
    assert len(venue.entries()) == before


def test_the_day_is_never_guessed_and_a_role_is_told_what_it_may_not_import(at_venue, tmp_path):
    (tmp_path / "sheet.csv").write_text(NOTIFIED)

    assert "--day" in at_venue("import", "notifications", tmp_path / "sheet.csv").err
    assert "may not" in at_venue("import", "rates", SAMPLES / "rates.csv", "--as", "cork").err
    assert "There are: units" in at_venue("import", "nonsense", tmp_path / "sheet.csv").err
