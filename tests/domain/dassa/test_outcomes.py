"""What the domain makes of a solver's allocation, and what it refuses."""

import pytest

from gatebook.domain.dassa.lots import Allocation, Bid, Share, Step, lot_names
from gatebook.domain.dassa.outcomes import Award, Shortfall, appraise
from gatebook.domain.dassa.rules import Pricing
from gatebook.domain.refusals import RefusedError
from tests.engine.clearing.lots import RULES, WHOLE, bid, lot_of, need

LOT = lot_of(
    [
        need(30),
        need(zone="NI", max_mw=5),
        need(10, service="SOR"),
        need(4, service="POR+SOR", max_mw=8),
        need(service="FFR+POR"),
    ],
    [
        bid("a", (1, 10), service="FFR", quality="dynamic"),
        bid("a", (2, 10), (6, 20, WHOLE)),
        bid("b", (3, 10), zone="NI"),
        bid("a", (4, 10), service="SOR"),
    ],
)


def bundled(volume_kw, unit="a", bundle="POR+SOR"):
    return Share(unit, bundle, volume_kw)


def test_bundled_volume_is_awarded_once_and_still_meets_each_members_requirement():
    outcome = appraise(
        LOT, Allocation((0, 20_000, 5_000, 10_000), (bundled(4_000),)), Pricing.UNIFORM
    )

    assert outcome.awards == (
        Award("a", "IE", "POR+SOR", "", 4_000, 200 + 400),
        Award("a", "IE", "POR", "", 16_000, 600),
        Award("b", "NI", "POR", "", 5_000, 600),
        Award("a", "IE", "SOR", "", 6_000, 400),
    )
    assert outcome.shortfalls == (Shortfall("POR", "", "", 30_000, 5_000),)
    assert outcome.cost_millicents == (2 * 10 + 6 * 10 + 3 * 5 + 4 * 10) * 100_000


@pytest.mark.parametrize(
    ("accepted_kw", "shares", "problem"),
    [
        ((0, 0, 0), [], "not about these 4 offers"),
        ((0, -1, 0, 0), [], "a did not offer that volume"),
        ((0, 20_001, 0, 0), [], "a did not offer that volume"),
        ((0, 19_999, 0, 0), [], "indivisible step of a is cut"),
        ((0, 10_001, 0, 0), [], "indivisible step of a is cut"),
        ((0, 0, 5_001, 0), [], "POR is over its maximum in NI"),
        ((0, 9_000, 0, 9_000), [bundled(8_001)], "POR+SOR is over its maximum in the whole system"),
        ((0, 9, 0, 9), [bundled(1), bundled(1)], "repeated or unknown"),
        ((0, 9, 0, 9), [bundled(1, bundle="POR")], "repeated or unknown"),
        ((0, 9, 0, 5), [bundled(6)], "a lacks the SOR for POR+SOR"),
        ((0, 9, 0, 9), [bundled(0)], "a lacks the POR"),
        ((0, 9, 0, 9), [bundled(-1)], "a lacks the POR"),
        ((0, 0, 9, 0), [bundled(1, "b")], "b lacks the SOR"),
        ((0, 9, 0, 9), [bundled(1, "nobody")], "nobody lacks the POR"),
        ((9, 9, 0, 9), [bundled(5), bundled(5, bundle="FFR+POR")], "a lacks the POR for FFR+POR"),
    ],
)
def test_an_allocation_that_breaks_a_rule_is_refused(accepted_kw, shares, problem):
    with pytest.raises(RefusedError) as refused:
        appraise(LOT, Allocation(accepted_kw, tuple(shares)), Pricing.UNIFORM)

    assert refused.value.refusal.code == "bad_allocation"
    assert problem in refused.value.refusal.message


def test_a_bundle_takes_its_members_quality_and_no_other():
    bids = [bid("a", (1, 9), service="FFR", quality="static"), bid("a", (1, 9))]
    lot = lot_of([need(1, service="FFR+POR")], bids)

    with pytest.raises(RefusedError, match="lacks the FFR"):
        appraise(lot, Allocation((5, 5), (bundled(5, bundle="FFR+POR"),)), Pricing.UNIFORM)


@pytest.mark.parametrize(
    ("cap_kw", "ends_kw"),
    [(None, [10, 20]), (0, []), (4, [4]), (10, [10]), (19, [10]), (20, [10, 20]), (99, [10, 20])],
)
def test_a_cap_cuts_a_divisible_step_and_drops_an_indivisible_one(cap_kw, ends_kw):
    capped = Bid("POR", 1, (Step(1, 10), Step(2, 20, divisible=False)), cap_kw=cap_kw)

    assert [step.up_to_kw for step in capped.auction_steps()] == ends_kw


def test_a_zero_volume_bid_takes_no_part_in_the_auction():
    assert lot_of([need(1)], [bid("a", (5, 0))]).offers == ()


def test_services_clear_together_only_when_a_required_bundle_ties_them():
    assert lot_names(RULES, ["SOR", "POR"]) == [("POR",), ("SOR",)]
    assert lot_names(RULES, ["POR+SOR", "FFR"]) == [("FFR",), ("POR", "SOR", "POR+SOR")]
    assert lot_names(RULES, ["FFR+POR", "SOR", "POR+SOR"]) == [
        ("FFR", "POR", "SOR", "POR+SOR", "FFR+POR")
    ]
