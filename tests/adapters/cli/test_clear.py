import csv
import json
from collections import defaultdict
from decimal import Decimal

import pytest
import structlog
from msgspec.structs import replace

from gatebook.adapters.cli.main import run
from gatebook.adapters.logs import log_to_standard_error
from gatebook.adapters.what_if.dassa import auction as dassa_auction
from gatebook.domain.solving import SolveStatus

BIDS = "unit,zone,service,period,price,up_to_mw,divisible,quality,day"
REQUIREMENTS = "service,period,zone,mw,max_mw,quality,value,value_up_to_mw,day"


@pytest.fixture
def clear_files(capsys):
    log_to_standard_error()

    def clear(bids, requirements, *flags, status=0):
        files = ["--bids", str(bids), "--requirements", str(requirements)]
        assert run(["clear", "dassa", *files, "--format", "json", *flags]) == status
        printed = capsys.readouterr()
        return printed.err if status == 2 else json.loads(printed.out) | {"notes": printed.err}

    yield clear
    structlog.reset_defaults()


@pytest.fixture
def clear(tmp_path, clear_files):
    def clear_rows(bids, requirements, *flags, status=0):
        (tmp_path / "b.csv").write_text("\n".join([BIDS, *bids]))
        (tmp_path / "r.csv").write_text("\n".join([REQUIREMENTS, *requirements]))
        return clear_files(tmp_path / "b.csv", tmp_path / "r.csv", *flags, status=status)

    return clear_rows


def awards(result):
    return [(row["unit"], row["service"], row["mw"], row["price"]) for row in result["awards"]]


def prices(rows):
    return sorted((row["period"], row["zone"], Decimal(row["price"])) for row in rows)


def published(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_a_real_fcr_day_clears_at_its_published_cost_and_zonal_prices(shared, clear_files):
    case = shared / "cases" / "fcr-2024-02-06"

    result = clear_files(case / "bids.csv", case / "requirements.csv", "--pricing", "zonal")

    assert (result["cost"], result["shortfalls"]) == ("91290.72", [])
    assert prices(result["prices"]) == prices(published(case / "published-prices.csv"))


def test_the_publishers_own_workbook_is_read_with_flags_alone(shared, clear_files):
    case = shared / "cases" / "fcr-2024-02-06"
    blocks = [f"period:NEGPOS_{4 * n:02}_{4 * n + 4:02}={n + 1}" for n in range(6)]

    result = clear_files(
        shared / "data" / "published" / "fcr_2024-02-06_bids.xlsx",
        case / "requirements.csv",
        *("--column", "price=OFFERED_CAPACITY_PRICE_[EUR/MW]", "--column", "zone=COUNTRY"),
        *("--column", "up_to_mw=ALLOCATED_CAPACITY_[MW]", "--column", "period=PRODUCT"),
        *("--fill", "unit=bid-{row}", "--fill", "divisible=yes", "--fill", "service=FCR"),
        *(f"--translate={block}" for block in blocks),
    )

    assert result["cost"] == "91290.72"
    assert "mapped_header_absent" in result["notes"]


def test_all_108_swiss_auctions_clear_as_published(shared, clear_files):
    case = shared / "cases" / "swissgrid-2015"
    expected = published(case / "published.csv")

    result = clear_files(case / "bids.csv", case / "requirements.csv")

    bid = {(row["unit"], row["service"]): row["price"] for row in published(case / "bids.csv")}
    costs = defaultdict(Decimal)
    for row in result["awards"]:
        costs[row["service"]] += Decimal(row["mw"]) * Decimal(bid[row["unit"], row["service"]])
    assert (len(expected), result["cost"]) == (108, "672785.60")
    assert {
        row["service"]: (Decimal(row["price"]), costs[row["service"]]) for row in result["prices"]
    } == {
        row["service"]: (Decimal(row["highest_accepted_price"]), Decimal(row["cost"]))
        for row in expected
    }


def test_the_cost_is_not_rounded_and_prices_may_be_negative_or_large(clear):
    result = clear(["a,IE,X,1,-0.01,0.001,y", "b,IE,X,1,9000,5,y"], ["X,1,,1.001"])

    assert result["cost"] == "8999.99999"


def test_a_shortfall_is_paid_the_cap_only_where_scarcity_is_declared(clear):
    sheets = ["a,IE,POR,1,5,10,y", "a,IE,POR,2,5,10,y"], ["POR,1,,25", "POR,2,,4"]

    plain, scarce = clear(*sheets), clear(*sheets, "--scarce", "POR", "--price-cap", "94")

    assert [(row["required_mw"], row["mw"]) for row in plain["shortfalls"]] == [("25", "15")]
    assert prices(plain["prices"]) == [("1", "IE", 5), ("2", "IE", 5)]
    assert prices(scarce["prices"]) == [("1", "IE", 94), ("2", "IE", 5)]


def test_a_bundle_goes_to_a_unit_that_offers_all_its_members(clear):
    bids = ["a,IE,FFR,1,4,10,y,dynamic", "a,IE,POR,1,3,10,y", "b,IE,POR,1,1,10,y"]

    result = clear(bids, ["FAST,1,,6"], "--bundle", "FAST=FFR:dynamic+POR")

    assert awards(result) == [("a", "FAST", "6", "7.00")]


def test_a_value_function_buys_beyond_the_minimum_while_it_is_worth_it(clear):
    result = clear(["a,IE,X,1,5,30,y"], ["X,1,,10,,,6,15", "X,1,,,,,4,25"])

    assert awards(result) == [("a", "X", "15", "5.00")]


def test_each_day_clears_apart_and_a_row_with_no_day_is_for_all(clear):
    result = clear(["a,IE,X,1,5,30,y,,2027-01-02", "a,IE,X,1,6,30,y,,2027-01-01"], ["X,1,,10"])

    assert [(row["day"], row["price"]) for row in result["awards"]] == [
        ("2027-01-01", "6.00"),
        ("2027-01-02", "5.00"),
    ]


def test_a_limit_on_a_zone_with_no_bids_is_pointed_out(clear):
    assert "'N1'" in clear(["a,NI,X,1,5,30,y"], ["X,1,,10", "X,1,N1,,5"])["notes"]


def test_the_problems_of_both_sheets_are_listed_together(clear):
    error = clear(["a,,X,1,5,30,y"], ["X,1,,lots"], status=2)

    assert "b.csv, row 2, column zone" in error
    assert "r.csv, row 2, column mw" in error


@pytest.mark.parametrize(
    ("bids", "flags", "words"),
    [
        (["a,IE,X,1,95,1,y"], ["--price-cap", "94"], "row 2, column price: The price 95.00 is ov"),
        (["a,IE,X,1,5,1,y,static", "a,IE,X,1,5,0,y,dynamic"], [], "zero-volume"),
        (["a,IE,X,1,5,1,y,static", "a,IE,X,1,5,2,y,"], [], "another bid"),
        (["a,IE,X,1,5,1,y", "b,ie,X,1,5,1,y"], [], "'ie' is spelt 'IE'"),
        ([], ["--scarce", "X"], "--price-cap"),
        ([], ["--scarce", "Y", "--price-cap", "5"], "no service Y"),
        ([], ["--bundle", "B=X+Y"], "service 'Y'"),
        ([], ["--price-cap", "NaN"], "--price-cap"),
    ],
)
def test_what_a_venue_would_refuse_is_unusable(clear, bids, flags, words):
    assert words in clear(bids, ["X,1,,1"], *flags, status=2)


def test_a_solve_that_ran_out_of_time_is_reported_as_such(clear, monkeypatch):
    solve = dassa_auction.solve

    def stopped_early(lot, seconds):
        allocation, report = solve(lot, seconds)
        return allocation, replace(report, status=SolveStatus.TIME_LIMIT, gap_ppm=2500)

    monkeypatch.setattr(dassa_auction, "solve", stopped_early)

    result = clear(["a,IE,X,1,5,30,y"], ["X,1,,10"], status=1)

    assert result["optimal"] is False
    assert result["not_optimal"] == [
        {"services": "X", "period": "1", "status": "time_limit", "gap": "0.0025"}
    ]
