import shutil
from collections import Counter

from tests.frozen.formats import FROZEN

BRIEF = (
    "report",
    "action_type",
    "market_participant_id",
    "buy_sell_indicator",
    "price",
    "quantity",
)


def test_each_step_in_the_life_of_a_bid_an_order_and_a_trade_is_a_row(small, as_json):
    rows = as_json("remit", "--dir", small.path)[1]["rows"]

    assert [" ".join(row[name] for name in (*BRIEF, "order_status")).strip() for row in rows] == [
        "order new cork S 4.00 30 ACT",
        "order modify cork S 3.00 10 ACT",
        "order modify cork S 5.00 20 ACT",
        "order new sligo S 9.00 30 ACT",
        "trade new cork S 5.00 30",
        "order new cork S 2.00 10 ACT",
        "order new sligo B 3.00 4 ACT",
        "trade new sligo B 2.00 4",
        "order modify sligo B 3.00 0 MAC",
        "trade new cork S 2.00 4",
        "order modify cork S 2.00 6 PMA",
        "order modify cork S 1.00 6 PMA",
        "order new sligo B 1.00 1 ACT",
        "trade new sligo B 1.00 1",
        "order modify sligo B 1.00 0 MAC",
        "trade new cork S 1.00 1",
        "order modify cork S 1.00 5 PMA",
        "trade error sligo B 1.00 1",
        "trade error cork S 1.00 1",
        "order cancel cork S 1.00 5 EXP",
    ]
    assert {(row["delivery_start"], row["delivery_end"]) for row in rows} == {
        ("2027-01-12T18:00:00Z", "2027-01-12T18:30:00Z")
    }
    assert rows[4]["linked_order_id"] == rows[0]["order_id"] == rows[2]["order_id"]
    assert (rows[7]["linked_order_id"], rows[7]["initiator_aggressor"]) == (
        rows[6]["order_id"],
        "A",
    )
    assert rows[7]["transaction_timestamp"] == "2027-01-11T16:00:00Z"


def test_adjoining_spans_hold_each_row_once(small, as_json):
    def rows(*span):
        return as_json("remit", "--dir", small.path, *span)[1]["rows"]

    before, after = rows("--to", "2027-01-11T16:00"), rows("--from", "2027-01-11T16:00")

    assert (len(before), before + after) == (11, rows())


def test_a_log_with_every_event_gives_both_sides_of_each_trade(tmp_path, as_json):
    shutil.copyfile(FROZEN / "log.sqlite", tmp_path / "log.sqlite")

    rows = as_json("remit", "--dir", tmp_path)[1]["rows"]

    trades = as_json("show", "trades", "--dir", tmp_path)[1]["rows"]
    made = [r for r in rows if r["action_type"] == "new" and r["contract_type"] != "AU"]
    sides = Counter(row["unique_transaction_id"] for row in made if row["report"] == "trade")
    assert sides == {trade["trade"]: 2 for trade in trades}
    last = {row["order_id"]: row["order_status"] for row in rows if row["order_type"] == "LIM"}
    assert set(last.values()) == {"MAC", "WIT", "EXP"}
