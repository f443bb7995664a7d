import json
import random
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

from gatebook.domain.flex.clearing import FlexBid, clear
from gatebook.domain.flex.terms import FlexPricing
from tests.naive_baselines import DUBLIN, HALF, esb_imports, naive_baseline

SHEETS = Path(__file__).parents[3] / "examples" / "sheets"
BIDS, READINGS = SHEETS / "flex-bids.csv", SHEETS / "flex-readings.csv"
EVENT = ("--start", "2027-01-25T17:00", "--end", "2027-01-25T18:00")


def document(result):
    assert result.status == 0, result.err
    return json.loads(result.out)


@pytest.mark.parametrize(
    ("home", "start", "excluded"),
    [
        ("a", "2023-03-28T17:00", []),
        ("a", "2023-04-01T04:00", []),
        ("a", "2023-08-09T12:00", ["2023-08-08", "2023-08-02"]),
        ("b", "2023-02-08T17:30", []),
        ("b", "2023-02-06T08:00", ["2023-02-04"]),
    ],
)
def test_real_homes_match_the_naive_model_and_have_their_gaps_reported(
    command_line, shared, home, start, excluded
):
    path = shared / "data" / "meters" / f"esb-home-{home}-kw.csv"
    readings, begins = esb_imports(path), datetime.fromisoformat(start)
    naive = naive_baseline(
        readings, begins.replace(tzinfo=DUBLIN), 4, list(map(date.fromisoformat, excluded))
    )
    flags = ["--start", start, "--end", begins + 4 * HALF, "--format", "json"]

    found = document(
        command_line("baseline", path, *flags, *(["--exclude", *excluded] if excluded else []))
    )

    assert found["days"] == [day.isoformat() for day in naive["days"]]
    for name in ("baseline", "adjustment", "metered"):
        assert Decimal(found[f"{name}_kwh"]) * 1000 == round(naive[name])
    missing = (max(readings) - min(readings)) // HALF + 1 - len(readings)
    assert sum(int(gap["half_hours"]) for gap in found["gaps"]) == missing > 0


@pytest.mark.parametrize(
    ("method", "baseline", "adjustment"),
    [
        ("mid-8-in-10-adjusted", "1.100", "0.100"),
        ("mid-8-in-10", "1.000", "0.000"),
        ("peak-days", "1.120", "0.000"),
        ("zero", "0.000", "0.000"),
    ],
)
def test_the_manuals_example_under_each_method(command_line, method, baseline, adjustment):
    found = document(
        command_line("baseline", READINGS, *EVENT, "--method", method, "--format=json")
    )

    assert (found["baseline_kwh"], found["adjustment_kwh"]) == (baseline, adjustment)
    assert found["metered_kwh"] == "0.400"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([*EVENT, "--exclude", "2027-01-12"], "needs 10 with every reading, and found 9"),
        ([*EVENT[:3], "2027-01-25T19:00"], "gap in the event: no reading from 2027-01-25T18:00"),
        (["--start", "2027-01-25T16:00", *EVENT[2:]], "gap in the same-day adjustment"),
        ([*EVENT[:3], "2027-01-25T16:00"], "A window starts and ends"),
        ([*EVENT, "--exclude", "soon"], "'soon' is not a date"),
        ([*EVENT, "--meter", "7"], "Choose with --meter: 10000000017"),
    ],
)
def test_a_baseline_that_cannot_be_worked_out_says_why(command_line, flags, cause):
    result = command_line("baseline", READINGS, *flags)

    assert (result.status, result.out) == (2, "")
    assert cause in result.err


def test_a_bid_under_the_floor_is_paid_it_and_one_over_the_cap_is_refused(command_line):
    flags = ["--mw", 5, "--floor", 200, "--cap", 500, "--format", "json"]

    found = document(command_line("clear", "flex", "--bids", BIDS, *flags))

    assert (found["cleared_mw"], found["price"], found["average_price"]) == (
        "5",
        "300.00",
        "242.00",
    )
    assert [(each["mw"], each["price"]) for each in found["awards"]] == [
        ("2", "200.00"),
        ("1.5", "240.00"),
        ("1.5", "300.00"),
    ]
    assert "500.00" in found["refused"][0]["cause"]


def test_nothing_clears_short_of_the_minimum(command_line):
    flags = ["--mw", 10, "--minimum-mw", 8, "--format", "json"]

    found = document(command_line("clear", "flex", "--bids", BIDS, *flags))

    assert (found["cleared_mw"], found["price"], found["awards"]) == ("0", None, [])


@pytest.mark.parametrize("pricing", FlexPricing)
def test_clearing_matches_buying_the_cheapest_kw_one_at_a_time(pricing):
    for seed in range(200):
        draw = random.Random(seed).randint
        bids = [FlexBid(f"p{n}", draw(1, 9), 100 * draw(0, 5)) for n in range(draw(0, 6))]
        volume, minimum, floor = draw(1, 30), draw(0, 12), 100 * draw(0, 3)
        bought = sorted(bid.price_cents for bid in bids for _ in range(bid.volume_kw))[:volume]
        bought = bought if len(bought) >= minimum else []
        paid = [max(floor, p if pricing == "pay-as-bid" else bought[-1]) for p in bought]

        outcome = clear(bids, volume, minimum, floor, pricing)

        assert sorted(e.paid_cents for e in outcome.stack for _ in range(e.accepted_kw)) == paid
        assert outcome.price_cents == max(paid, default=None)
        assert outcome.average_price_cents == (
            round(Fraction(sum(paid), len(paid))) if paid else None
        )
        for each in outcome.stack:
            tied = sum(bid.volume_kw for bid in bids if bid.price_cents == each.bid.price_cents)
            share = Fraction(bought.count(each.bid.price_cents) * each.bid.volume_kw, tied)
            assert abs(each.accepted_kw - share) < 1
