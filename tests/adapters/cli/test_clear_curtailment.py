import json
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[3] / "examples/sheets/curtailment-orders.csv"
COLUMNS = ["buyer", "seller", "mw", "availability_price", "utilisation_price"]


@pytest.fixture
def clear(command_line, tmp_path):
    def call(*rows):
        sheet = tmp_path / "orders.csv"
        sheet.write_text("\n".join([EXAMPLE.read_text().splitlines()[0], *rows]))
        return command_line("clear", "curtailment", "--orders", sheet, "--format", "json")

    return call


def trades(result):
    assert result.status == 0, result.err
    rows = [[each[name] for name in COLUMNS] for each in json.loads(result.out)["trades"]]
    return [(buyer, seller, *map(float, figures)) for buyer, seller, *figures in rows]


def test_bt37_bt38_the_manuals_example_clears_as_it_says(command_line):
    arguments = "clear", "curtailment", "--orders", EXAMPLE, "--format", "json"

    assert trades(command_line(*arguments)) == [
        ("kendal-wind", "bolton-battery", 4, 2, 60),
        ("kendal-wind", "wigan-chp", 2, 5, 70),
        ("penrith-solar", "preston-cold-store", 3, 3, 90),
    ]
    assert trades(command_line(*arguments, "--pricing", "midpoint"))[0][3:] == (6, 90)


def test_earlier_rows_win_ties_and_a_resource_does_not_trade_with_itself(clear):
    result = clear("buy,a,1,5,5", "buy,a,2,5,5", "sell,a,9,0,0", "sell,c,2,1,2", "sell,b,2,2,1")

    assert [each[:3] for each in trades(result)] == [("a", "c", 1), ("a", "c", 1), ("a", "b", 1)]


def test_one_side_alone_makes_no_trade(clear):
    assert trades(clear("buy,a,1,5,5")) == []


def test_every_bad_row_is_named(clear):
    result = clear("hold,a,1,5,5", "buy,a,0,5,5", "sell,b,1,-5,5")

    assert result.status == 2
    assert all(cause in result.err for cause in ("hold", "above 0 MW", "0 or more"))
