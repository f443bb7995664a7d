from datetime import date

import pytest

from gatebook.domain.flex.members import (
    ApplyAsProvider,
    AppointBuyer,
    SetAccountDetails,
    VetProvider,
)
from gatebook.domain.flex.opening import SetFlexRules
from gatebook.domain.flex.rules import FlexRuleChanges
from gatebook.domain.flex.sites import RegisterSites, RegisterStations
from gatebook.domain.flex.state import BuyerLevel
from gatebook.domain.messages import Role
from tests.flex_winter import DSO, STATION, TSO, meter
from tests.qualifying import refused

APPLICATION = ApplyAsProvider("Shannon Energy", "100001", "A supplier.")


def test_only_an_authority_can_be_a_buyer(winter):
    with refused("shannon is not an authority"):
        winter.send(AppointBuyer(winter.party("shannon"), BuyerLevel.DISTRIBUTION))


def test_a_network_operator_that_is_not_appointed_holds_no_auction(winter):
    with refused("gas is not a buyer"):
        winter.auction(by=winter.party("gas", Role.NETWORK))


def test_stations_are_the_distribution_operators_to_register(winter):
    with refused("tso is not a distribution buyer"):
        winter.send(RegisterStations((STATION,)), by=TSO)


def test_a_provider_registers_nothing_until_it_is_approved_and_may_apply_again(winter):
    registration = RegisterSites((meter("1"),))
    winter.send(APPLICATION, by=winter.party("shannon"))
    assert winter.refusal(registration, by="shannon").code == "not_vetted"
    winter.send(VetProvider("shannon", False, "No accounts were filed."))
    assert winter.refusal(registration, by="shannon").code == "not_vetted"

    winter.send(APPLICATION, by="shannon")
    winter.send(VetProvider("shannon", True, "In order."))

    assert winter.refusal(registration, by="shannon") is None


def test_a_provider_is_vetted_once_for_both_buyers(winter):
    winter.provider("shannon", meter("1"), meter("2"))

    for buyer in (DSO, TSO):
        winter.bid("shannon", "0.012", 100, winter.auction(by=buyer))

    assert winter.refusal(APPLICATION, by="shannon").code == "out_of_stage"
    assert winter.refusal(VetProvider("shannon", False, "Again.")).code == "out_of_stage"


def test_vetting_and_account_details_need_an_application(winter):
    winter.party("shannon")

    assert winter.refusal(VetProvider("shannon", True, "In order.")).code == "unknown"
    assert winter.refusal(SetAccountDetails("0" * 64), by="shannon").code == "unknown"


def test_an_auction_keeps_the_rules_of_the_day_on_which_it_was_created(winter):
    winter.send(SetFlexRules(FlexRuleChanges(look_back_days=30), date(2027, 1, 5)))
    winter.auction()
    winter.at("2027-01-05 09:00")
    winter.auction()

    assert [each.rules.look_back_days for each in winter.flex.auctions.values()] == [60, 30]


@pytest.mark.parametrize(
    "change",
    [
        {"meter_kw": 0},
        {"radius_metres": 0},
        {"turn_up_snsp_ppm": 1_000_001},
        {"shortfall_multiple_ppm": -1},
        {"guaranteed_minutes": 45},
        {"look_back_days": 13},
        {"assess_after_minutes": -1},
    ],
)
def test_rules_that_cannot_work_are_refused(winter, change):
    assert winter.refusal(SetFlexRules(FlexRuleChanges(**change))).code == "bad_rules"
