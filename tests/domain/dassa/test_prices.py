"""Uniform and zonal prices, by example and against a naive reading of the rule."""

import random

import pytest

from gatebook.domain.dassa.lots import Allocation
from gatebook.domain.dassa.outcomes import appraise
from gatebook.domain.dassa.rules import Pricing
from gatebook.engine.clearing.dassa import solve
from tests.engine.clearing.brute_force import score, volumes_allowed
from tests.engine.clearing.lots import WHOLE, bid, cleared, lot_of, need, random_inputs

TWO_ZONES = [bid("a", (10, 50), (12, 100)), bid("b", (8, 10), (30, 50), zone="NI")]


def by_zone(outcome):
    return {price.zone: price.price_cents / 100 for price in outcome.prices}


def test_the_uniform_price_is_the_highest_accepted_step_anywhere():
    outcome = cleared([need(80), need(20, zone="NI")], TWO_ZONES)

    assert by_zone(outcome) == {"": 30, "IE": 30, "NI": 30}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([need(80), need(20, zone="NI")], {"": 12, "IE": 12, "NI": 30}),
        ([need(80), need(10, zone="NI")], {"": 12, "IE": 12, "NI": 12}),
        ([need(120), need("19.999", zone="NI")], {"": 30, "IE": 30, "NI": 30}),
        ([need(80), need(zone="IE", max_mw=40)], {"": 30, "IE": 10, "NI": 30}),
        ([need(40, zone="IE"), need(20, zone="NI")], {"": 10, "IE": 10, "NI": 30}),
        ([need(80), need(60, zone="NI")], {"": 10, "IE": 10, "NI": 30}),
    ],
    ids=[
        "a zone bound by its minimum gets its own highest",
        "or the standard price if that is greater",
        "a minimum with one kW to spare does not bind",
        "a zone at its maximum gets its own highest",
        "if all bind the standard is the lowest of their highest",
        "a zone that falls short is bound",
    ],
)
def test_zonal_prices(rows, expected):
    assert by_zone(cleared(rows, TWO_ZONES, Pricing.ZONAL)) == expected


def test_a_minimum_that_an_indivisible_step_overshoots_still_binds():
    bids = [bid("a", (10, 100)), bid("b", (30, 25, WHOLE), zone="NI")]

    outcome = cleared([need(80), need(20, zone="NI")], bids, Pricing.ZONAL)

    assert by_zone(outcome) == {"": 10, "IE": 10, "NI": 30}


def naive_zonal_prices(lot, accepted):
    """Takes each dearest step away in turn, and looks at what is left."""
    rows = {row.zone: row for row in lot.requirements}
    steps = {}
    for offer, accepted_kw in zip(lot.offers, accepted, strict=True):
        start = 0
        for step in offer.steps:
            if accepted_kw > start:
                taken_kw = min(accepted_kw, step.up_to_kw) - start
                last = accepted_kw <= step.up_to_kw
                steps.setdefault(offer.zone, []).append((step, taken_kw, last))
            start = step.up_to_kw
    highest, at_minimum, at_maximum = {}, set(), set()
    for zone, taken in steps.items():
        highest[zone] = max(step.price_cents for step, _, _ in taken)
        total_kw = sum(kw for _, kw, _ in taken)
        left_kw = max(
            total_kw - (1 if step.divisible else kw)
            for step, kw, last in taken
            if last and step.price_cents == highest[zone]
        )
        if zone in rows and left_kw < rows[zone].volume_kw:
            at_minimum.add(zone)
        if zone in rows and total_kw == rows[zone].max_kw:
            at_maximum.add(zone)
    if not highest:
        return {}
    free = highest.keys() - at_minimum - at_maximum
    standard = max(highest[zone] for zone in free) if free else min(highest.values())
    prices = dict.fromkeys(["", *free], standard)
    prices |= {zone: max(standard, highest[zone]) for zone in at_minimum}
    return prices | {zone: highest[zone] for zone in at_maximum}


def test_zonal_prices_agree_with_a_naive_reading_on_any_valid_allocation():
    compared = 0
    for seed in range(1_000):
        lot = lot_of(*random_inputs(seed, "zones"))
        rng = random.Random(seed)
        accepted = tuple(rng.choice(volumes_allowed(offer)) for offer in lot.offers)
        if score(lot, accepted, {}):
            prices = appraise(lot, Allocation(accepted), Pricing.ZONAL).prices
            assert {p.zone: p.price_cents for p in prices} == naive_zonal_prices(lot, accepted), (
                seed
            )
            compared += 1
    assert compared > 500


@pytest.mark.parametrize(("dynamic", "expected"), [(4, [1_000, 1_000]), (14, [1_000, 1_400])])
def test_a_higher_quality_is_paid_the_greater_of_its_own_price_and_the_lower_ones(
    dynamic, expected
):
    outcome = cleared(
        [need(50, service="FFR"), need(20, service="FFR", quality="dynamic")],
        [
            bid("a", (10, 100), service="FFR", quality="static"),
            bid("b", (dynamic, 20), service="FFR", quality="dynamic"),
        ],
    )

    assert [award.price_cents for award in outcome.awards] == expected


@pytest.mark.parametrize("pricing", Pricing)
def test_a_higher_quality_never_clears_below_a_lower_nor_any_unit_below_its_bid(pricing):
    for seed in range(100):
        lot = lot_of(*random_inputs(seed, "qualities", prices=range(-5, 30)))
        allocation, _ = solve(lot)

        outcome = appraise(lot, allocation, pricing)

        paid = {(price.zone, price.quality): price.price_cents for price in outcome.prices}
        for (zone, quality), price_cents in paid.items():
            assert quality == "dynamic" or paid[zone, "dynamic"] >= price_cents, seed
        for offer, accepted_kw in zip(lot.offers, allocation.accepted_kw, strict=True):
            if accepted_kw:
                asked = min(
                    step.price_cents for step in offer.steps if step.up_to_kw >= accepted_kw
                )
                assert paid[offer.zone, offer.quality] >= asked, seed


def test_a_bundle_is_paid_the_highest_sum_of_its_members_prices():
    bids = [
        bid("a", (1, 10)),
        bid("a", (7, 10), service="SOR"),
        bid("b", (6, 10)),
        bid("b", (3, 10), service="SOR"),
    ]

    outcome = cleared([need(15, service="POR+SOR")], bids)

    assert [(a.unit, a.service, a.volume_kw, a.price_cents) for a in outcome.awards] == [
        ("a", "POR+SOR", 10_000, 900),
        ("b", "POR+SOR", 5_000, 900),
    ]
