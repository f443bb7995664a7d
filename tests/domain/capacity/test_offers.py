"""The rules of an offer in a primary auction, each with its refusal."""

import pytest

from gatebook.domain.capacity.auction.clearing import CapacitySeedDrawn, stack_of
from gatebook.domain.capacity.auction.offers import (
    CapacityOfferAccepted,
    CapacityOfferWithdrawn,
    SubmitCapacityOffer,
    WithdrawCapacityOffer,
)
from gatebook.domain.capacity.auction.terms import OfferStep
from gatebook.domain.messages import Audience
from gatebook.domain.refusals import RefusedError
from gatebook.domain.shared.organisations import SuspendOrganisation
from tests.capacity_auction import NEW, allow_ten_years, grant_price_cap
from tests.capacity_year import AUCTION, CapacityYear
from tests.trading_day import cents, kw


@pytest.fixture
def year(tmp_path):
    year = CapacityYear(tmp_path)
    year.announce()
    with year.log:
        yield year


@pytest.fixture(scope="module")
def offering(tmp_path_factory):
    """Cork has 100 MW of existing capacity and 50 MW of new, with no exception."""
    year = CapacityYear(tmp_path_factory.mktemp("offering"))
    year.announce()
    year.candidate("cork-gas", 100)
    year.apply("cork-gas", 100, 50)
    year.apply("mayo-gas")
    year.reach("offering")
    with year.log:
        yield year


def curve(year, unit):
    """As the auction sees it: each step's price in euro, and its own MW."""
    steps = stack_of(year.capacity, year.capacity.auctions[AUCTION]).steps
    return [(s.price_cents / 100, s.volume_kw / 1000) for s in steps if s.unit == unit]


def generated(year):
    year.reach("provisional")
    return {e.unit: e.steps for e in year.logged(CapacityOfferAccepted) if e.generated}


@pytest.mark.parametrize(
    ("steps", "rule"),
    [
        ([], "1 to 5 steps, and has 0"),
        ([(n, 94 + n) for n in range(1, 7)], "1 to 5 steps, and has 6"),
        ([(10, 100), (20, 100)], "volume must rise"),
        ([(-1, 100)], "no price is negative"),
        ([(20, 50), (10, 100)], "price must not fall"),
        ([(10, 50, True), (20, 100, False)], "inflexible, and comes after a flexible step"),
        ([(10, 100, True, False, 2)], "existing capacity is offered for 1 year"),
        ([(10, 100), (20, 150, *NEW, 2)], "longest duration in years is 1"),
        ([(10, 100), (20, 150, *NEW, 0)], "longest duration in years is 1"),
        ([(10, "100.001")], "existing capacity is 100"),
        ([(10, 100), (20, "150.001", *NEW)], "new capacity is 50"),
        ([(10, "99.999")], "must offer at least 100"),
        ([(10, 50, *NEW)], "must offer at least 100"),
        ([("40000.01", 100)], "step 1 is above its price cap of 40000"),
        ([(10, 100), ("120000.01", 150, *NEW)], "step 2 is above its price cap of 120000"),
    ],
)
def test_an_invalid_offer_is_refused_with_the_rule_that_it_breaks(offering, steps, rule):
    with pytest.raises(RefusedError, match=rule) as refused:
        offering.offer("cork-gas", *steps)

    assert refused.value.refusal.code == "bad_offer"


def test_five_steps_may_reach_each_limit_and_replace_the_last_offer(offering):
    offering.offer("cork-gas", (1, 100))
    offering.offer(
        "cork-gas", (0, 20, False), (0, 40, False), (9, 70), (40_000, 100), (120_000, 150, *NEW)
    )

    assert curve(offering, "cork-gas") == [(0, 20), (0, 20), (9, 30), (40_000, 30), (120_000, 50)]


def test_new_capacity_may_be_cheaper_than_existing(offering):
    offering.offer("cork-gas", (5, 50, *NEW), (40_000, 150))

    assert curve(offering, "cork-gas") == [(5, 50), (40_000, 100)]


def test_no_one_offers_or_withdraws_for_anothers_unit(offering):
    offer = SubmitCapacityOffer(AUCTION, "cork-gas", (OfferStep(0, kw(100)),))

    for command in (offer, WithdrawCapacityOffer(AUCTION, "cork-gas")):
        assert offering.refusal(command, by="mayo").code == "not_yours"


def test_offers_are_taken_from_their_opening_until_just_before_the_gate(year):
    year.apply("cork-gas")
    offer = SubmitCapacityOffer(AUCTION, "cork-gas", (OfferStep(0, kw(100)),))
    year.reach("qualified")
    codes = []
    for time in ("11 09:59:59", "11 10:00", "15 09:59:59", "15 10:00"):
        year.at(f"2017-12-{time}")
        refusal = year.refusal(offer, by="cork")
        codes.append(refusal and refusal.code)

    assert codes == ["gate_not_open", None, None, "gate_closed"]


def test_a_unit_specific_cap_applies_only_past_its_breakpoint(year):
    year.apply("cork-gas")
    grant_price_cap(year, "cork-gas", 60_000, from_mw=70)

    with pytest.raises(RefusedError, match="step 2 is above its price cap of 40000"):
        year.offer("cork-gas", (40_000, "69.999"), (60_000, 100))
    with pytest.raises(RefusedError, match="step 2 is above its price cap of 60000"):
        year.offer("cork-gas", (40_000, 70), ("60000.01", 100))
    year.offer("cork-gas", (40_000, 70), (60_000, 100))

    assert curve(year, "cork-gas") == [(40_000, 70), (60_000, 30)]


def test_a_demand_side_unit_may_offer_existing_capacity_at_the_auction_price_cap(year):
    year.apply("cork-dsu", kind="demand_side")
    year.offer("cork-dsu", (120_000, 100))

    assert curve(year, "cork-dsu") == [(120_000, 100)]


def test_an_exception_lets_new_capacity_offer_for_up_to_ten_years(year):
    year.apply("cork-new", 0, 50)
    allow_ten_years(year, "cork-new")
    year.offer("cork-new", (10, 20, *NEW, 6), (20, 50, *NEW, 10))

    with pytest.raises(RefusedError, match="longest duration in years is 10"):
        year.offer("cork-new", (10, 50, *NEW, 11))


def test_a_sterling_offer_is_capped_and_converted_at_the_auctions_rate(year):
    year.apply("belfast-gas")

    with pytest.raises(RefusedError, match="price cap of 36000"):
        year.offer("belfast-gas", ("36000.01", 100))
    year.offer("belfast-gas", (9_000, 40), ("9000.05", 60), (36_000, 100))

    assert curve(year, "belfast-gas") == [(10_000, 40), (10_000.06, 20), (40_000, 40)]


def test_a_unit_that_had_to_offer_offers_its_firm_capacity_at_its_cap_flexibly_for_a_year(year):
    year.apply("cork-gas", firm_access_kw=kw(60))
    year.apply("belfast-gas")
    year.apply("mayo-gas")
    grant_price_cap(year, "mayo-gas", 60_000, from_mw=70)
    year.apply("kerry-new", 0, 50)

    assert generated(year) == {
        "cork-gas": (OfferStep(cents(40_000), kw(60), True, False, 1),),
        "belfast-gas": (OfferStep(cents(36_000), kw(100), True, False, 1),),
        "mayo-gas": (OfferStep(cents(40_000), kw(70)), OfferStep(cents(60_000), kw(100))),
    }


def test_a_withdrawn_offer_is_replaced_by_a_generated_one(year):
    year.apply("cork-gas")
    year.offer("cork-gas", (10, 100))
    withdraw = WithdrawCapacityOffer(AUCTION, "cork-gas")
    year.send(withdraw, by="cork")

    assert year.refusal(withdraw, by="cork").code == "unknown"
    assert list(generated(year)) == ["cork-gas"]


def test_a_suspended_unit_loses_its_offer_at_the_gate_and_is_given_none(year):
    year.apply("cork-gas")
    year.offer("cork-gas", (10, 100))
    year.send(SuspendOrganisation("cork", "Unpaid."))

    assert generated(year) == {}
    assert curve(year, "cork-gas") == []
    assert "Unpaid." in year.logged(CapacityOfferWithdrawn)[0].reason


def test_the_seed_is_logged_at_the_gate_and_is_as_sealed_as_the_offers(year):
    year.apply("cork-gas")
    auction = year.reach("provisional")
    (drawn,) = year.logged(CapacitySeedDrawn)

    assert stack_of(year.capacity, auction).seed == drawn.seed
    assert drawn.audience is Audience.NOBODY
