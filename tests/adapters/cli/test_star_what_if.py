import json
from pathlib import Path

import pytest

from gatebook.domain.solving import SolverReport, SolveStatus
from gatebook.engine.clearing import star
from tests.domain.star.test_obligations import TABLE_2, TABLE_3

SHEETS = Path(__file__).resolve().parents[3] / "examples/sheets"
R3 = "supplier,offer,tariff,standard_mw,standard_price,flex_mw,flex_price,divisible"
MONTH = ("--demand", SHEETS / "star-demand.csv", "--peak-hours", 240, "--offpeak-hours", 432)
WEEK = (
    *("--offers", SHEETS / "star-fcr-offers.csv", "--demand", SHEETS / "star-fcr-demand.csv"),
    *("--peak-hours", 60, "--offpeak-hours", 108),
)


@pytest.fixture
def sheet(tmp_path):
    def write(*rows, header=f"{R3},delivery_type,not_with", name="offers.csv"):
        (tmp_path / name).write_text("\n".join([header, *rows]))
        return tmp_path / name

    return write


@pytest.fixture
def run(command_line):
    def call(command, *arguments):
        result = command_line(command, "star", *arguments, "--format", "json")
        return result.status, json.loads(result.out), result.err

    return call


def rows_of(table):
    return [f"A,{n},BASE,{','.join(map(str, row))},N" for n, row in enumerate(table, 1)]


def test_table_2_is_checked(run, sheet):
    status, result, _ = run("check", "--offers", sheet(*rows_of(TABLE_2), header=R3))

    assert status == 0
    assert result["offers"] == [
        {"supplier": "A", "offer": str(n), "status": "Checked", "reasons": []} for n in range(1, 19)
    ]


def test_table_3_is_rejected_whole_with_the_offer_that_would_close_its_gap(run, sheet):
    status, result, _ = run("check", "--offers", sheet(*rows_of(TABLE_3), "B,1,P,5,1,,,y"))

    assert status == 1
    assert [each["status"] for each in result["offers"]] == ["Rejected"] * 18 + ["Checked"]
    causes = [each["reasons"][0][:12] for each in result["offers"][5:8]]
    assert causes == ["Obligation 2", "Obligation 4", "Obligation 2"]
    assert [(e["standard_mw"], e["flex_mw"]) for e in result["remedies"]] == [("10", "28")]


def test_the_smallest_cipu_volume_is_set_for_all_suppliers_or_for_one(run, sheet):
    offers = ("--offers", sheet("A,1,BASE,25,1,,,n,CIPU,All CIPU", "B,1,BASE,25,1,,,n,CIPU,"))

    _, result, _ = run("check", *offers, "--cipu-start-mw", "B=25")

    assert [each["status"] for each in result["offers"]] == ["Rejected", "Checked"]
    assert run("check", *offers, "--cipu-start-mw", 25)[0] == 0


def test_the_r3_example_clears_as_worked_by_hand(run):
    status, result, _ = run("clear", "--offers", SHEETS / "star-offers.csv", *MONTH, "--indicators")

    assert (status, result["cost"], result["shortfalls"]) == (0, "68400.00", [])
    assert [
        (e["supplier"], e["offer"], e["standard_mw"], e["flex_mw"]) for e in result["awards"]
    ] == [
        ("meuse-hydro", "2", "20", "0"),
        ("scheldt-demand", "1", "0", "10"),
        ("scheldt-demand", "3", "0", "5"),
    ]
    # With yser-storage it would cost 115 an hour against 100, and 15 is 30% of its 50.
    assert result["indicators"][0]["cut_percent"] == "30"


def test_clearing_leaves_rejected_offers_out_and_says_so(run, sheet):
    offers = sheet("A,1,BASE,35,1,,,n", "B,1,BASE,10,2,,,n")

    status, result, notes = run("clear", "--offers", offers, *MONTH)

    assert (status, result["cost"]) == (0, "13440.00")
    assert [each["supplier"] for each in result["rejected"]] == ["A"]
    assert {"product": "R3", "tariff": "P", "mw": "25"} in result["shortfalls"]
    assert "leave out 1 of 2 offers" in notes


@pytest.mark.parametrize(("not_with", "awards"), [("", 3), ("2; 3", 2), ("all non-cipu", 2)])
def test_offers_that_may_not_be_combined_are_not(run, sheet, not_with, awards):
    offers = sheet(f"A,1,P,5,1,,,n,,{not_with}", "A,2,P,5,1,0,0,n,,", "A,3,P,5,1,,,n,,")

    assert len(run("clear", "--offers", offers, *MONTH)[1]["awards"]) == awards


def test_fcr_is_bought_abroad_where_that_is_cheaper(run):
    at_home, abroad = run("clear", *WEEK)[1], run("clear", *WEEK, "--regional-price", 5)[1]

    assert (at_home["cost"], at_home["regional_mw"]) == (f"{(266 + 6 * 8) * 168}.00", "0")
    assert (abroad["cost"], abroad["regional_mw"]) == (f"{(266 + 6 * 5) * 168}.00", "6")
    assert [(e["fcr_type"], e["fcr_mw"], e["r2_up_mw"]) for e in abroad["awards"]] == [
        ("FCR_200", "14", "24")
    ]


def test_an_fcr_type_counts_by_its_weight(run):
    _, result, _ = run("clear", *WEEK, "--fcr-weight", "FCR_100=0.5:0.5")

    assert {(each["product"], each["mw"]) for each in result["shortfalls"]} == {("FCR_DOWN", "3")}


def test_an_unproven_selection_exits_with_1(run, monkeypatch):
    solve, stopped = star.solve, SolverReport("HiGHS", SolveStatus.TIME_LIMIT, 20_000)
    monkeypatch.setattr(star, "solve", lambda tender, **limit: (solve(tender)[0], stopped))

    status, result, _ = run("clear", *WEEK, "--time-limit", 1)

    assert (status, result["status"], result["gap"]) == (1, "time_limit", "0.02")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,2,P,1.5,1,,,n,,", "column standard_mw: Offer 2 breaks a rule: volumes are whole MW"),
        ("A,2,P,,,5,-1,n,,", "column flex_price: Offer 2 breaks a rule: prices run from 0"),
        ("A,2,P,5,,,,n,,", "column standard_price: It is blank"),
        ("A,2,P,0,0,,,n,,", "it offers no volume"),
        ("A,1,P,5,1,,,n,,", "column offer: Row 2 has this offer"),
        ("A,0,P,5,1,,,n,,", "column offer: Offers are numbered from 1"),
        ("A,2,P,5,1,,,n,,7", "column not_with: Offer 2 breaks a rule: there is no other offer 7"),
        ("A,2,P,5,1,,,n,CIPU,1", "another delivery type"),
        ("A,2,P,5,1,,,n,,All CIPU", "another delivery type"),
        ("A,2,P,5,1,,,n,,1-3", "such as 2;5"),
    ],
)
def test_a_bad_row_is_refused_with_its_place_and_cause(command_line, sheet, row, cause):
    result = command_line("check", "star", "--offers", sheet("A,1,P,5,1,,,n,,", row))

    assert result.status == 2
    assert "offers.csv, row 3" in result.err
    assert cause in result.err


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        (f"{R3},fcr_mw", "A,1,P,5,1,,,n,5", "both R3 and FCR/R2"),
        (R3.replace("flex_mw", "flexible"), "A,1,P,5,1,5,1,n", "no column for: flex_mw"),
    ],
)
def test_no_volume_is_passed_over(command_line, sheet, header, row, cause):
    assert cause in command_line("check", "star", "--offers", sheet(row, header=header)).err


@pytest.mark.parametrize(
    ("rows", "cause"),
    [(["R3,P,5"], "not one of: FCR"), (["R2,P,-1"], "whole MW"), (["R2,P,1"] * 2, "Row 2 has")],
)
def test_bad_demand_is_refused(command_line, sheet, rows, cause):
    demand = sheet(*rows, header="product,tariff,mw")

    assert cause in command_line("clear", "star", *WEEK[:3], demand, *WEEK[4:]).err


@pytest.mark.parametrize(
    "flag",
    [
        "--regional-price=-1",
        "--fcr-weight=R2_UP=1:1",
        "--fcr-weight=FCR_UP=11:0",
        "--cipu-start-mw=nobody=5",
        "--time-limit=0",
    ],
)
def test_a_bad_flag_is_named(command_line, flag):
    result = command_line("clear", "star", *WEEK, flag)

    assert (result.status, flag.partition("=")[0] in result.err) == (2, True)


def test_a_sheet_with_the_columns_of_both_auctions_is_for_the_one_that_it_fills(run, sheet):
    fcr = "fcr_type,fcr_mw,fcr_price,r2_up_mw,r2_up_price,r2_down_mw,r2_down_price"
    offers = sheet("A,1,BASE,0,,,,n,,,,30,1,30,1", header=f"{R3},{fcr}")

    (remedy,) = run("check", "--offers", offers)[1]["remedies"]

    assert (remedy["fcr_type"], remedy["r2_up_mw"], remedy["r2_down_mw"]) == (None, "24", "24")
