import pytest

from gatebook.domain.dassa.bids import BidsWithdrawn, Slot
from gatebook.domain.dassa.qualifications import QualifyUnit, SetDistributionCap
from gatebook.domain.shared.organisations import SuspendOrganisation
from gatebook.domain.shared.units import SuspendUnit
from tests.trading_day import cancellations, of_kind

LOWERINGS = [QualifyUnit("cork-wind", "POR", 35_000), SetDistributionCap("cork-wind", 35_000)]
SUSPENSIONS = [SuspendUnit("cork-wind", "A failed test."), SuspendOrganisation("cork", "Default.")]


def test_a_lapse_cancels_the_sells_that_it_uncovers_newest_first(day):
    day.award("cork-wind", mw=30)
    for price in (3, 1, 2):
        day.sell("cork-wind", mw=10, price=price)

    entry = day.lapse("cork-wind", mw=11)

    assert cancellations(entry) == [("o3", "uncovered"), ("o2", "uncovered")]


def test_an_order_that_lost_its_place_counts_as_the_newest(day):
    day.award("cork-wind", mw=20)
    day.sell("cork-wind", mw=10, price=1)
    day.sell("cork-wind", mw=10, price=1)
    day.amend("o1", by="cork", price=2)

    assert cancellations(day.lapse("cork-wind", mw=1)) == [("o1", "uncovered")]


@pytest.mark.parametrize("lowering", LOWERINGS)
def test_a_lower_qualification_cancels_the_buys_that_it_uncovers_newest_first(day, lowering):
    day.award("cork-wind", mw=20)
    for price in (3, 1, 2):
        day.buy("cork-wind", mw=10, price=price)
    day.sell("cork-wind", mw=20, price=9)

    assert cancellations(day.send(lowering)) == [("o3", "uncovered"), ("o2", "uncovered")]


def test_a_unit_that_loses_its_qualification_keeps_its_obligation_and_may_sell_it(day):
    day.award("cork-wind", mw=20)
    day.buy("sligo-wind", mw=5, price=1)

    day.qualify("cork-wind", mw=0)
    day.sell("cork-wind", mw=5, price=1)

    assert day.held("cork-wind") == 15


def test_a_lower_quality_cancels_buys_of_the_higher(day):
    day.award("cork-battery", mw=20, service="FFR", quality="dynamic")
    day.buy("cork-battery", mw=5, price=1, service="FFR", quality="dynamic")
    day.buy("cork-battery", mw=5, price=1, service="FFR", quality="static")

    entry = day.qualify("cork-battery", mw=200, service="FFR", quality="static")

    assert cancellations(entry) == [("o1", "uncovered")]


@pytest.mark.parametrize("lowering", LOWERINGS)
def test_a_lower_qualification_withdraws_just_the_bids_that_no_longer_fit(day, lowering):
    day.bid("cork-wind", (5, 35), period=1)
    day.bid("cork-wind", (5, 36), period=2)

    (withdrawn,) = of_kind(day.send(lowering), BidsWithdrawn)

    assert (withdrawn.slots, withdrawn.reason) == ((Slot("POR", 2),), "unqualified")


@pytest.mark.parametrize("suspension", SUSPENSIONS)
def test_a_suspension_before_the_gate_withdraws_the_bids(day, suspension):
    day.award("cork-wind", mw=20)

    day.send(suspension)

    assert day.held("cork-wind") == 0


@pytest.mark.parametrize("change", [*SUSPENSIONS, *LOWERINGS])
def test_nothing_changes_the_bids_after_the_gate(day, change):
    day.award("cork-wind", mw=40)
    day.at("2027-01-11 13:20")

    day.send(change)

    assert day.held("cork-wind") == 40


@pytest.mark.parametrize("suspension", SUSPENSIONS)
def test_a_suspension_cancels_the_orders_and_leaves_the_unit_free_to_lapse(day, suspension):
    day.award("cork-wind", mw=20)
    day.sell("cork-wind", mw=5, price=9)
    day.buy("cork-wind", mw=5, price=1)
    day.buy("sligo-wind", mw=5, price=1)

    assert cancellations(day.send(suspension)) == [("o2", "suspended"), ("o1", "suspended")]
    day.lapse("cork-wind", mw=20)
    assert day.product().positions["cork-wind"].lapsed_kw == 20_000
