"""The flexibility market's demo."""

from collections import Counter
from decimal import Decimal

import pytest

from tests.demos import play


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    return play("flex", tmp_path_factory.mktemp("demo"), tmp_path_factory)


def test_a_later_file_fills_the_gap_and_two_activations_fail(played):
    _, tables, told = played

    assert "with 10 gaps" in told
    assert told.index("106 of its 112 homes") < told.index("112 of its 112 homes")
    failed = [row["activation"] for row in tables["activations"] if row["status"] != "passed"]
    assert failed == ["FD4", "FE1"]


def test_the_invoices_pay_what_was_delivered_a_guarantee_and_nine_days_of_availability(played):
    mwh = {
        e["activation"]: Decimal(e["delivered_kwh"] or 0) / 1000 for e in played[1]["activations"]
    }
    totals = Counter()
    for row in played[1]["statements"]:
        totals[row["organisation"]] += Decimal(row["total"])

    due = {
        "shannon": 500 * (mwh["FD1"] + mwh["FD3"]) + 120 * (mwh["FD5"] + Decimal("0.28")),
        "liffey": 800 * mwh["FD2"] + 120 * (mwh["FD6"] + Decimal("0.07")),
        "lee": 9 * 2 * 15,
    }
    assert {name: totals[name] for name in due} == pytest.approx(due, abs=Decimal("0.015"))
    assert sum(totals.values()) == 0


def test_the_log_verifies_with_its_assessments_and_runs_done_again(played, command_line):
    result = command_line("verify", "--resolve", "--dir", played[0])

    assert result.status == 0, result.err
