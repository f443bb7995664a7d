"""The demo of curtailment trading."""

from decimal import Decimal

import pytest

from tests.demos import play


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    return play("curtailment", tmp_path_factory.mktemp("demo"), tmp_path_factory)


def test_two_sellers_take_the_place_of_8_mw_of_a_10_mw_contract(played):
    listed = [(row["contract"], Decimal(row["mw"])) for row in played[1]["traded_list"]]

    assert listed[1:4] == [("c-carlisle", 5), ("c-wigton", 3), ("c-kendal", 2)]
    assert listed[-3:] == [("CT-20270112-1-B", 5), ("CT-20270112-2-B", 3), ("c-shap", 4)]


def test_verification_shortens_one_trade_and_cancels_the_nested_one(played):
    assert [(e["constraint"], int(e["half_hours"]), e["status"]) for e in played[1]["trades"]] == [
        ("penrith-132kv", 6, "shortened"),
        ("penrith-132kv", 4, "standing"),
        ("shap-33kv", 0, "cancelled"),
    ]


def test_the_buyer_pays_what_the_sellers_receive_after_a_slow_start_and_a_dispute(played):
    # The battery's first five minutes are short by 5, 4, 3, 2 and 1 MW, which is 0.25 MWh.
    short_mwh = Decimal("0.25")
    battery = (5 * 3 - short_mwh) * 4 + (5 - short_mwh) * 60
    gas = 3 * 2 * 6 + 3 * 70
    statements = played[1]["statements"]

    totals = {row["organisation"]: Decimal(row["total"]) for row in statements}
    assert totals == {"carlisle": battery, "wigton": gas, "kendal": -battery - gas}
    assert all(row["paid"] == row["total"] for row in statements)
    assert {row["completion"] for row in played[1]["reports"]} == {"agreed", "amended"}


def test_the_log_verifies_with_its_matching_and_runs_done_again(played, command_line):
    result = command_line("verify", "--resolve", "--dir", played[0])

    assert result.status == 0, result.err
