"""The objective, in its order: shortfall, cost less value, volume, bundled volume."""

import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

from gatebook.domain.dassa.lots import Share
from gatebook.domain.dassa.outcomes import appraise
from gatebook.domain.dassa.rules import Pricing
from gatebook.domain.solving import SolveStatus
from gatebook.engine.clearing.dassa import merit_order, solve
from gatebook.engine.clearing.dassa.model import by_highs
from gatebook.engine.clearing.dassa.tranches import contenders, tranches_of
from tests.engine.clearing.brute_force import best_score, score_of
from tests.engine.clearing.lots import WHOLE, bid, cleared, lot_of, need, random_inputs, won

NEAR_THE_CAP = (-9_999_899, 0, 1, 9_999_898, 9_999_899, 9_999_900)
DYNAMIC = {"service": "FFR", "quality": "dynamic"}
STATIC = {"service": "FFR", "quality": "static"}


@pytest.mark.parametrize(
    ("kind", "cases", "shape"),
    [
        ("zones", 150, {}),
        ("values", 80, {}),
        ("qualities", 60, {"units": 3, "most_kw": 2}),
        ("bundle", 60, {"units": 2}),
        ("bundles", 40, {"units": 2, "most_kw": 1}),
        ("values", 40, {"most_kw": 3_000_000, "prices": NEAR_THE_CAP, "divisible": 0}),
    ],
)
def test_no_allocation_is_better_than_the_one_found(kind, cases, shape):
    for seed in range(cases):
        lot = lot_of(*random_inputs(seed, kind, **shape))
        best = best_score(lot)

        allocation, report = solve(lot)
        unpruned, _ = by_highs(lot, tranches_of(lot), 60)

        assert score_of(lot, allocation) == score_of(lot, unpruned) == best, seed
        assert (report.status, report.gap_ppm) == (SolveStatus.OPTIMAL, 0)
        shortfalls = appraise(lot, allocation, Pricing.ZONAL).shortfalls
        assert sum(each.volume_kw for each in shortfalls) == best[0]


@pytest.mark.parametrize("prices", [range(-200, 3_000), NEAR_THE_CAP])
def test_merit_order_and_highs_agree_on_lots_too_large_for_brute_force(prices):
    for seed in range(20):
        lot = lot_of(*random_inputs(seed, "zones", units=20, most_kw=3_000_000, prices=prices))

        assert score_of(lot, solve(lot)[0]) == score_of(lot, by_highs(lot, tranches_of(lot), 60)[0])


def test_the_manuals_example():
    rows = [need(100), need(30, zone="NI")]
    bids = [
        bid("a", (10, 40), (14, 70)),
        bid("b", (14, 20)),
        bid("c", (20, 35, WHOLE), zone="NI"),
        bid("d", (22, 30), zone="NI"),
    ]

    outcome = cleared(rows, bids, Pricing.ZONAL)

    assert won(outcome) == {"a": 55, "b": 10, "c": 35}
    assert outcome.cost_millicents == 1_450 * 100_000
    assert [award.price_cents for award in outcome.awards] == [1_400, 1_400, 2_000]


def test_example_zb_a_dearer_unit_clears_to_meet_northern_irelands_minimum():
    outcome = cleared(
        [need(270), need(150, zone="IE"), need(120, zone="NI")],
        [
            bid("ireland", (10, 150)),
            bid("north", (15, 90), zone="NI"),
            bid("a", (20, 30)),
            bid("b", (25, 30), zone="NI"),
        ],
    )

    assert won(outcome) == {"ireland": 150, "north": 90, "b": 30}
    assert {award.price_cents for award in outcome.awards} == {2_500}


def test_example_yb_a_dearer_unit_clears_to_meet_a_zones_minimum_of_high_quality():
    outcome = cleared(
        [
            need(270, service="FFR"),
            need(150, zone="IE", **DYNAMIC),
            need(120, zone="NI", **DYNAMIC),
        ],
        [
            bid("ireland", (10, 150), **DYNAMIC),
            bid("north", (15, 90), zone="NI", **DYNAMIC),
            bid("static", (1, 30), zone="NI", **STATIC),
            bid("a", (20, 30), **DYNAMIC),
            bid("b", (25, 30), zone="NI", **DYNAMIC),
        ],
    )

    assert won(outcome) == {"ireland": 150, "north": 90, "b": 30}


def test_example_xb_the_cheaper_unit_wins_as_lines_play_no_part_in_the_auction():
    outcome = cleared([need(50)], [bid("a", (40, 50)), bid("b", (45, 50), zone="NI")])

    assert [(a.unit, a.volume_kw, a.price_cents) for a in outcome.awards] == [("a", 50_000, 4_000)]


@pytest.mark.parametrize("value", [(), [(1, "0.001")]], ids=["merit order", "HiGHS"])
def test_a_rounding_crumb_never_sets_the_price(value):
    bids = [bid("a", (10, "0.7")), bid("b", (20, "0.1")), bid("c", (1000, 1))]

    outcome = cleared([need("0.8", value=value)], bids)

    assert {award.price_cents for award in outcome.awards} == {2_000}


@pytest.mark.parametrize("value", [(), [(1, "0.001")]], ids=["merit order", "HiGHS"])
def test_one_kw_and_one_cent_still_decide_among_thousands_of_mw_at_the_highest_price(value):
    bids = [
        bid("base", (99_998, "4999.999", WHOLE)),
        bid("block", (1, 6_000, WHOLE), zone="NI"),
        bid("dear", (99_999, 5_000)),
        bid("keen", ("99998.99", 5_000)),
    ]

    outcome = cleared([need(5_000, value=value), need(zone="NI", max_mw="5999.999")], bids)

    assert won(outcome) == {"base": 4999.999, "keen": 0.001}
    assert outcome.cost_millicents == 9_999_800 * 4_999_999 + 9_999_899


def test_a_step_waits_for_an_indivisible_one_before_it():
    bids = [bid("a", (5, 20, WHOLE), (5, 30)), bid("b", (9, 10))]

    assert won(cleared([need(10)], bids)) == {"b": 10}


def test_more_than_is_needed_is_bought_when_that_costs_less():
    assert won(cleared([need(10)], [bid("a", (5, 12, WHOLE)), bid("b", (7, 10))])) == {"a": 12}


def test_free_volume_is_bought_only_as_needed_and_paying_volume_up_to_the_maximum():
    assert won(cleared([need(10)], [bid("a", (0, 50))])) == {"a": 10}
    assert won(cleared([need(10, max_mw=30)], [bid("a", (-1, 50))])) == {"a": 30}


def test_short_supply_is_bought_at_any_price_and_the_rest_is_published():
    outcome = cleared([need(100)], [bid("a", (5, 30), (99_999, 60))])

    assert won(outcome) == {"a": 60}
    assert [(each.required_kw, each.volume_kw) for each in outcome.shortfalls] == [
        (100_000, 40_000)
    ]


@pytest.mark.parametrize("value", [(), [(1, 5)]], ids=["merit order", "HiGHS"])
def test_a_lot_with_no_bids_is_short_by_all_of_it(value):
    assert [each.volume_kw for each in cleared([need(7, value=value)], []).shortfalls] == [7_000]


def test_a_value_function_buys_a_dearer_quality_while_it_is_worth_the_difference():
    outcome = cleared(
        [need(100, service="FFR"), need(value=[(6, 30), (2, 80)], **DYNAMIC)],
        [bid("static", (10, 100), **STATIC), bid("dynamic", (14, 100), **DYNAMIC)],
    )

    assert won(outcome) == {"static": 70, "dynamic": 30}


def test_no_more_is_bundled_than_is_required_and_the_lowest_effective_price_gets_it():
    lot = lot_of(
        [need(20), need(20, service="SOR"), need(6, service="POR+SOR")],
        [
            bid("a", (1, 10)),
            bid("a", (9, 10), service="SOR"),
            bid("b", (4, 10)),
            bid("b", (5, 10), service="SOR"),
        ],
    )

    assert solve(lot)[0].shares == (Share("b", "POR+SOR", 6_000),)


def test_steps_behind_enough_cheaper_divisible_volume_never_reach_a_solver():
    lot = lot_of([need(10)], [bid("a", (1, 10), (3, 20)), bid("b", (1, 4, WHOLE), (2, 9))])

    kept = contenders(lot, tranches_of(lot))

    assert [[tranche.up_to_kw for tranche in curve] for curve in kept] == [[10_000], [4_000]]


def test_the_report_names_what_solved_the_lot_and_a_hard_knapsack_goes_to_highs(monkeypatch):
    lot = lot_of([need(10)], [bid("a", (5, 12, WHOLE)), bid("b", (7, 10))])
    quick, quick_report = solve(lot)
    monkeypatch.setattr(merit_order, "MOST_TRIALS", 1)

    slow, slow_report = solve(lot)

    assert quick == slow
    assert quick_report.solver == "merit order"
    assert slow_report.solver.startswith("HiGHS 1.")


def test_a_lot_that_runs_out_of_time_is_valid_and_is_not_called_optimal():
    lot = lot_of([need(10, value=[(9, 20)])], [bid("a", (5, 12, WHOLE))])

    allocation, report = solve(lot, time_limit_seconds=0)

    assert (report.status, report.gap_ppm) == (SolveStatus.TIME_LIMIT, 1_000_000)
    assert appraise(lot, allocation, Pricing.UNIFORM).shortfalls


@pytest.mark.parametrize("kind", ["zones", "qualities", "bundles"])
def test_the_order_of_rows_changes_nothing(kind):
    for seed in range(10):
        rows, bids = random_inputs(seed, kind, units=6, prices=(1, 2))
        expected = cleared(rows, bids)
        random.Random(seed).shuffle(rows)
        random.Random(seed).shuffle(bids)

        assert cleared(rows, bids) == expected


def test_the_hash_seed_changes_nothing():
    script = (
        "from tests.engine.clearing.lots import cleared, random_inputs\n"
        "for kind in ('zones', 'qualities', 'bundles'):\n"
        "    for seed in range(8):\n"
        "        print(cleared(*random_inputs(seed, kind, units=6, prices=(1, 2))))"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", script],
            cwd=Path(__file__).parents[3],
            env=os.environ | {"PYTHONHASHSEED": seed},
        )
        for seed in ("1", "2")
    }

    assert len(outputs) == 1
