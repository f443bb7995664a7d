"""Who gets volume that several units offer at one price."""

import random
from itertools import product

from gatebook.engine.clearing.dassa import solve
from tests.engine.clearing.brute_force import score, score_of
from tests.engine.clearing.lots import WHOLE, bid, cleared, lot_of, need, random_inputs, won


def test_divisible_steps_at_one_price_share_pro_rata():
    bids = [bid("a", (5, 10)), bid("b", (5, 30)), bid("c", (4, 2))]

    assert won(cleared([need(22)], bids)) == {"a": 5, "b": 15, "c": 2}


def test_odd_kw_go_to_the_largest_remainder_and_then_by_unit_id():
    equal = [bid(unit, (5, 10)) for unit in "cba"]
    unequal = [bid("a", (5, 10)), bid("b", (5, 20))]

    assert won(cleared([need(10)], equal)) == {"a": 3.334, "b": 3.333, "c": 3.333}
    assert won(cleared([need(10)], unequal)) == {"a": 3.333, "b": 6.667}


def test_a_units_consecutive_steps_at_one_price_share_as_one():
    bids = [bid("a", (5, 1), (5, 2), (5, 30)), bid("b", (5, 10))]

    assert won(cleared([need(20)], bids)) == {"a": 15, "b": 5}


def test_a_step_pinned_by_a_later_accepted_step_stays_whole():
    bids = [bid("a", (5, 4), (6, 20, WHOLE)), bid("b", (5, 4)), bid("c", (5, 12))]

    assert won(cleared([need(24)], bids)) == {"a": 20, "b": 1, "c": 3}


def test_a_step_behind_a_refused_indivisible_step_has_no_share():
    bids = [bid("a", (5, 50, WHOLE), (5, 60)), bid("b", (5, 10)), bid("c", (5, 10))]

    assert won(cleared([need(10)], bids)) == {"b": 5, "c": 5}


def test_divisible_steps_go_before_indivisible_ones_and_those_go_by_unit_id():
    blocks = [bid(unit, (5, 10, WHOLE)) for unit in "cab"]

    for value in ((), [(1, 1)]):
        assert won(cleared([need(10, value=value)], [*blocks, bid("z", (5, 10))])) == {"z": 10}
        assert won(cleared([need(20, value=value)], blocks)) == {"a": 10, "b": 10}


def test_zones_and_qualities_share_alike_while_no_requirement_tells_them_apart():
    outcome = cleared(
        [need(20, service="FFR"), need(1, service="FFR", zone="NI", max_mw=19)],
        [
            bid("a", (5, 30), service="FFR", quality="static"),
            bid("b", (5, 10), service="FFR", quality="dynamic", zone="NI"),
        ],
    )

    assert won(outcome) == {"a": 15, "b": 5}


def test_a_zone_held_by_a_limit_shares_within_itself_and_the_others_share_the_rest():
    bids = [
        bid("a", (5, 100)),
        bid("b", (5, 300), zone="GB"),
        bid("c", (5, 25), zone="NI"),
        bid("d", (5, 75), zone="NI"),
    ]

    at_least = cleared([need(100), need(60, zone="NI"), need(1, zone="GB")], bids)
    at_most = cleared([need(100), need(zone="NI", max_mw=4), need(1, zone="GB")], bids)
    valued = cleared([need(100), need(zone="NI", value=[(1, 60)])], bids)

    assert won(at_least) == won(valued) == {"a": 10, "b": 30, "c": 15, "d": 45}
    assert won(at_most) == {"a": 24, "b": 72, "c": 1, "d": 3}


def test_zones_that_cannot_both_be_met_share_pro_rata_too():
    rows = [need(max_mw=100), need(80, zone="IE"), need(80, zone="NI")]

    outcome = cleared(rows, [bid("a", (5, 120)), bid("b", (5, 80), zone="NI")])

    assert won(outcome) == {"a": 60, "b": 40}


def test_units_share_a_bundle_by_what_they_offer_of_it_at_one_effective_price():
    bids = [
        bid("a", (2, 10)),
        bid("a", (5, 90), service="SOR"),
        bid("b", (3, 90)),
        bid("b", (4, 30), service="SOR"),
    ]

    assert won(cleared([need(20, service="POR+SOR")], bids)) == {"a": 5, "b": 15}


def test_bundled_volume_is_never_shared_away():
    bids = [bid("a", (5, 10)), bid("a", (5, 10), service="SOR"), bid("b", (5, 30))]

    outcome = cleared([need(20), need(8, service="POR+SOR")], bids)

    assert won(outcome) == {"a": 8, "b": 12}


def test_no_equally_good_allocation_is_more_even_among_units_of_one_size():
    for seed in range(60):
        rng = random.Random(seed)
        rows, _ = random_inputs(seed, "values", prices=(1, 2))
        bids = [bid(u, ("0.02", "0.004"), zone=rng.choice(["IE", "NI", "GB"])) for u in "abcd"]
        lot = lot_of(rows, bids)

        allocation, _ = solve(lot)

        reached = score_of(lot, allocation)
        as_good = [each for each in product(range(5), repeat=4) if score(lot, each, {}) == reached]
        assert sorted(allocation.accepted_kw) == max(map(sorted, as_good)), seed
