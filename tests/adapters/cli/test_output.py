import csv
import json
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from gatebook.adapters.cli.output import write_result
from gatebook.adapters.files import writers
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.tables import Table

ROWS = [("=1+1", Decimal("-1.50"), True), ("<r>&</r>", Decimal("1E+3"), None), ("@a", 7, False)]
TABLES = [Table("rows", ["name", "price", "firm"], ROWS), Table("others", ["name"], [])]


def worksheets(path):
    workbook = CalamineWorkbook.from_path(path)
    return {name: workbook.get_sheet_by_name(name).to_python() for name in workbook.sheet_names}


def test_json_has_every_number_as_a_decimal_string(capsys):
    write_result("json", None, [*TABLES, Table("lists", ["why"], [[["a", "b"]]])], {"seq": 3})

    assert json.loads(capsys.readouterr().out) == {
        "seq": "3",
        "rows": [
            {"name": "=1+1", "price": "-1.50", "firm": True},
            {"name": "<r>&</r>", "price": "1000", "firm": None},
            {"name": "@a", "price": "7", "firm": False},
        ],
        "others": [],
        "lists": [{"why": ["a", "b"]}],
    }


def test_csv_disarms_formulas_and_leaves_negative_numbers_alone(capsys):
    write_result("csv", None, TABLES)

    assert list(csv.reader(capsys.readouterr().out.splitlines()))[1:] == [
        ["'=1+1", "-1.50", "yes"],
        ["<r>&</r>", "1000", ""],
        ["'@a", "7", "no"],
    ]


def test_xlsx_keeps_text_as_text_and_never_rounds_a_number(tmp_path):
    write_result("xlsx", tmp_path / "out.xlsx", TABLES, {"cost": Decimal("1234567890123.45678")})

    assert worksheets(tmp_path / "out.xlsx") == {
        "rows": [
            ["name", "price", "firm"],
            ["=1+1", -1.5, True],
            ["<r>&</r>", 1000, ""],
            ["@a", 7, False],
        ],
        "others": [["name"]],
        "summary": [["cost"], ["1234567890123.45678"]],
    }


def test_a_table_too_long_for_a_worksheet_goes_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(writers, "ROWS_IN_A_WORKSHEET", 2)

    write_result("xlsx", tmp_path / "out.xlsx", [Table("n", ["n"], ([n] for n in range(4)))])

    assert worksheets(tmp_path / "out.xlsx") == {"n": [["n"], [0], [1]], "n 2": [["n"], [2], [3]]}


def test_xlsx_needs_a_file():
    with pytest.raises(UnusableError, match="--output"):
        write_result("xlsx", None, TABLES)


def test_a_table_shows_values_whole_and_obeys_none_of_them(capsys):
    rows = [("[red]\x1b[2J", 5), ("電力", 10), ("x" * 300, None)]

    write_result("table", None, [Table("rows", ["name", "mw"], rows)])

    assert capsys.readouterr().out.splitlines() == [
        "rows",
        "name          mw",
        "------------  --",
        r"[red]\x1b[2J   5",
        "電力          10",
        "x" * 300,
    ]
