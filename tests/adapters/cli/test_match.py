import json
import re
import shlex
from pathlib import Path

import pytest

from gatebook.adapters.cli.main import run

HEADER = "action,order,participant,side,price,mw,condition,at,expires"


@pytest.fixture
def match(tmp_path, capsys):
    """Gives each table as a list of lines, and a refusal as its row and code."""

    def play(*rows):
        (tmp_path / "orders.csv").write_text("\n".join([HEADER, *rows]))
        assert run(["match", str(tmp_path / "orders.csv"), "--format", "json"]) == 0
        result = json.loads(capsys.readouterr().out)
        trades, book = ([" ".join(r.values()) for r in result[name]] for name in ("trades", "book"))
        return trades, book, [f"{row['row']} {row['code']}" for row in result["refused"]]

    return play


def test_orders_trade_at_the_resting_price_best_first_and_then_earliest(match):
    assert match(
        "place,s1,A Ltd,sell,5,10,GTC",
        "place,s2,b,sell,5,10,",
        "place,s3,b,sell,-1,2.5,gtc",
        "place,b0,c,buy,-2,1,GTC",
        "place,b1,c,buy,6,15,IOC",
        "place,s4,c,sell,999999999999,999999999,GTC",
    ) == (
        ["b1 s3 -1.00 2.5", "b1 s1 5.00 10", "b1 s2 5.00 2.5"],
        ["b0 buy -2.00 1", "s2 sell 5.00 7.5", "s4 sell 999999999999.00 999999999"],
        [],
    )


def test_a_killed_fok_is_no_refusal_and_leaves_the_book_untouched(match):
    rows = ("place,s1,a,sell,100,5", "place,s2,b,sell,100,5", "place,b1,a,buy,100,10,FOK")

    assert match(*rows) == ([], ["s1 sell 100.00 5", "s2 sell 100.00 5"], [])


def test_an_amendment_that_raises_the_volume_loses_its_place_and_one_that_crosses_trades(match):
    trades, _, _ = match(
        *("place,s1,a,sell,200,1", "place,s2,b,sell,200,1", "amend,s1,,,,2"),
        *("place,b1,c,buy,100,1", "amend,b1,c,buy,200,"),
    )

    assert trades == ["b1 s2 200.00 1"]


def test_an_id_is_never_used_again_by_anyone(match):
    assert match(
        *("place,x,a,sell,5,1", "place,x,b,buy,5,1", "cancel,x", "place,x,a,sell,5,1")
    ) == ([], [], ["3 duplicate_order", "5 duplicate_order"])


def test_only_its_owner_may_cancel_or_amend_an_order(match):
    assert match("place,x,a,sell,5,1", "cancel,x,b", "amend,x,b,,6,1", "cancel,y") == (
        [],
        ["x sell 5.00 1"],
        ["3 unknown_order", "4 unknown_order", "5 unknown_order"],
    )


def test_at_its_expiry_an_order_is_already_gone_and_time_never_runs_back(match):
    assert match(
        "place,s1,a,sell,5,2,GTD,2027-01-01T10:00Z,2027-01-01T11:00Z",
        "place,b1,b,buy,5,1,IOC",
        "place,b2,b,buy,5,1,IOC,2027-01-01T11:00Z",
        "place,s2,a,sell,5,1,GTD,2027-01-01T09:00Z,2027-01-01T10:30Z",
    ) == (["b1 s1 5.00 1"], [], ["5 already_expired"])


def test_a_bad_row_is_refused_with_a_code_and_the_run_goes_on(match):
    rows = {
        "place,a,p,buy,NaN,1": "not_a_number",
        "place,a,p,buy,1.001,1": "price_off_tick",
        "place,a,p,buy,1,0": "volume_not_positive",
        "place,a,p,hold,1,1": "unknown_choice",
        "place,a,p,buy,,1": "missing_value",
        "place,a,p,buy,1,1,GTD": "bad_expiry",
        "place,a,p,buy,1,1,GTC,soon": "not_a_date",
        "swap,a,p,buy,1,1": "unknown_choice",
        "place,a,p,buy,1,1,GTC,,,extra": "bad_row",
    }

    _, book, refused = match(*rows, "place,a,p,buy,1,1", "amend,a,p,sell,1,1")

    codes = [f"{row} {code}" for row, code in enumerate(rows.values(), 2)]
    assert (book, refused) == (["a buy 1.00 1"], [*codes, "12 bad_amendment"])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "No such file"),
        ("action,order\nplace,a", "no column for: participant"),
        (HEADER + '\nplace,a,p,buy,"1,250",1', "row 2, column price"),
    ],
)
def test_a_file_that_is_unreadable_or_ambiguous_is_unusable(tmp_path, capsys, content, words):
    if content:
        (tmp_path / "orders.csv").write_text(content)

    assert run(["match", str(tmp_path / "orders.csv")]) == 2
    assert words in capsys.readouterr().err


def test_the_manuals_examples_print_what_it_shows(capsys, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[3])
    manual = Path("docs/what-if.md").read_text(encoding="utf-8")
    examples = re.findall(r"```console\n\$ gatebook (.*?)\n(.*?)```", manual, re.DOTALL)

    assert examples
    for command, shown in examples:
        assert run(shlex.split(command)) == 0
        assert capsys.readouterr().out == shown
