import csv
import json
from collections import Counter
from decimal import Decimal

from tests import forks
from tests.demos import play


def demo(path, *options):
    done = forks.run("demo", "--dir", path, "--format", "json", *options)
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr
    return json.loads(done.stdout)


def shown(command_line, path, view):
    return json.loads(command_line("show", view, "--dir", path, "--format", "json").out)["rows"]


def volumes(rows):
    totals = Counter()
    for row in rows:
        totals[row["service"], int(row["period"])] += Decimal(row["mw"])
    return totals


def sheet(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_the_demo_plays_a_day_and_ends_with_statements_and_one_explained_payment(
    tmp_path, tmp_path_factory, command_line
):
    result = play("dassa", tmp_path, tmp_path_factory).tables

    assert all(result[table] for table in ("prices", "register", "look_back"))
    assert all(row["mw_at_publication"] != row["mw_at_delivery"] for row in result["look_back"])
    assert shown(command_line, tmp_path, "trades")
    assert shown(command_line, tmp_path, "dispatches")
    assert list(result)[-2:] == ["statements", "explained"]
    assert all(row["invoice"] for row in result["statements"])
    assert {"arithmetic", "trade", "award", "bid"} <= {row["step"] for row in result["explained"]}
    assert command_line("verify", "--dir", tmp_path).status == 0


def test_the_demo_on_real_bids_gives_the_published_prices_and_conserves_volume(
    tmp_path, shared, command_line
):
    case = shared / "cases/fcr-2024-02-06"
    sheets = ("--bids", case / "bids.csv", "--requirements", case / "requirements.csv")

    demo(tmp_path, *sheets, "--pricing", "zonal")

    def prices(rows):
        return {(int(r["period"]), r["zone"]): Decimal(r["price"]) for r in rows if r["zone"]}

    results = shown(command_line, tmp_path, "results")
    assert prices(results) == prices(sheet(case / "published-prices.csv"))
    required = [row for row in sheet(case / "requirements.csv") if not row["zone"]]
    assert volumes(shown(command_line, tmp_path, "positions")) == volumes(required)
    assert shown(command_line, tmp_path, "trades")
    assert command_line("verify", "--dir", tmp_path).status == 0
