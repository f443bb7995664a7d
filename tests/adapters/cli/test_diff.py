import csv
import io

import pytest
from python_calamine import CalamineWorkbook

from gatebook.projections.catalogue import VIEWS

THE_FIRST_TRADE = ("--from", "2027-01-11T15:30", "--to", "2027-01-11T16:30Z")


def picked(rows, *columns):
    return [tuple(row[column] for column in columns) for row in rows]


def test_a_trade_adds_an_order_and_changes_the_one_that_it_met(small, as_json):
    _, result = as_json("diff", "--dir", small.path, *THE_FIRST_TRADE)

    assert picked(result["orders"], "change", "order", "open_mw", "was") == [
        ("changed", "ask", "6", "open_mw=10; filled_mw=0"),
        ("added", "lift", "0", ""),
    ]
    assert picked(result["book"], "change", "mw", "was") == [("changed", "6", "mw=10")]
    assert picked(result["positions"], "change", "unit", "mw") == [
        ("changed", "cork-gas", "26"),
        ("added", "sligo-gas", "4"),
    ]
    assert "units" not in result


def test_a_price_level_that_leaves_the_book_is_removed(small, as_json):
    span = ("--from", "2027-01-11T16:30", "--to", "2027-01-11T17:30")

    _, result = as_json("diff", "--dir", small.path, *span, "--view", "book", "units")

    assert picked(result["book"], "change", "price", "mw") == [
        ("added", "1.00", "5"),
        ("removed", "2.00", "6"),
    ]
    assert (result.keys(), result["units"]) == ({"from_seq", "to_seq", "book", "units"}, [])


def test_from_entry_0_every_row_of_every_view_is_added(small, as_json):
    _, result = as_json("diff", "--dir", small.path, "--from", 0)

    for name, view in VIEWS.items():
        assert not {"change", "was", "view"} & set(view.filters)
        assert {row["change"] for row in result.get(name, ())} <= {"added"}
    assert len(result["log"]) == int(result["to_seq"])


def test_every_format_holds_every_view(small, command_line, tmp_path):
    arguments = ("diff", "--dir", small.path, *THE_FIRST_TRADE, "--view", "book", "trades")
    command_line(*arguments, "--format", "xlsx", "--output", tmp_path / "diff.xlsx")

    rows = csv.DictReader(io.StringIO(command_line(*arguments, "--format", "csv").out))

    assert picked(rows, "view", "change", "mw") == [
        ("book", "changed", "6"),
        ("trades", "added", "4"),
    ]
    assert CalamineWorkbook.from_path(tmp_path / "diff.xlsx").sheet_names[:2] == ["book", "trades"]
    assert "mw=10" in command_line(*arguments).out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--from", "noon"), "--from: 'noon' is not"),
        (("--from", 9, "--to", 3), "after --to"),
        (("--from", 1, "--to", 99999), "There is no entry 99999"),
        (("--from", 1, "--view", "nothing"), "There is no view"),
        (("--from", 1, "--to", "2027-10-31T01:30"), "--to: 2027-10-31T01:30:00 happens twice"),
    ],
)
def test_unusable_options_are_named(small, command_line, options, cause):
    result = command_line("diff", "--dir", small.path, *options)

    assert result.status == 2
    assert cause in result.err
