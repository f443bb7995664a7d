import pytest

from gatebook.domain.dassa.bids import SubmitBids
from gatebook.domain.dassa.lots import Bid, Step
from gatebook.domain.parties import Currency, Technology
from gatebook.domain.shared.organisations import (
    RegisterOrganisation,
    ReinstateOrganisation,
    SuspendOrganisation,
)
from gatebook.domain.shared.units import DefineZone, RegisterUnit, ReinstateUnit, SuspendUnit
from tests.trading_day import DAY, refused


def test_the_preset_pays_ireland_in_euro_and_northern_ireland_in_sterling(day):
    assert day.state.core.parties.zones == {"IE": Currency.EUR, "NI": Currency.GBP}


def test_a_unit_can_stand_in_a_zone_that_the_operator_adds(day):
    day.send(DefineZone("West"))

    day.unit("galway-wind", zone="West")

    unit = day.state.core.parties.unit("galway-wind")
    assert (unit.organisation, unit.zone, unit.technology) == ("galway", "West", Technology.WIND)


@pytest.mark.parametrize(
    ("command", "code"),
    [
        (RegisterOrganisation("cork", "Another"), "already_registered"),
        (RegisterOrganisation("cork.>", "Wildcard"), "bad_text"),
        (DefineZone("IE"), "already_registered"),
        (RegisterUnit("cork-wind", "cork", "IE", Technology.WIND, 1), "already_registered"),
        (RegisterUnit("new", "nobody", "IE", Technology.WIND, 1), "unknown_organisation"),
        (RegisterUnit("new", "system-operator", "IE", Technology.WIND, 1), "not_a_participant"),
        (RegisterUnit("new", "cork", "GB", Technology.WIND, 1), "unknown_zone"),
        (RegisterUnit("new", "cork", "IE", Technology.WIND, 0), "volume_not_positive"),
        (SuspendOrganisation("system-operator", "Why not."), "not_a_participant"),
        (SuspendUnit("new", "Why not."), "unknown_unit"),
        (ReinstateOrganisation("cork"), "not_suspended"),
        (ReinstateUnit("cork-wind"), "not_suspended"),
    ],
)
def test_the_register_refuses_what_would_make_it_inconsistent(day, command, code):
    day.unit("cork-wind")

    with refused(code):
        day.send(command)


def test_a_participant_speaks_only_for_its_own_units(day):
    day.unit("cork-wind")
    day.unit("sligo-wind")

    with refused("not_yours"):
        day.send(SubmitBids(DAY, "cork-wind", (Bid("POR", 1, (Step(100, 1000),)),)), by="sligo")


def test_a_suspended_unit_cannot_bid_until_it_is_reinstated(day):
    day.send(SuspendUnit(day.unit("cork-wind"), "It failed a test."))

    with refused("suspended") as caught:
        day.bid("cork-wind", (5, 10))
    day.bid("cork-battery", (5, 10))
    day.send(ReinstateUnit("cork-wind"))
    day.award("cork-wind", mw=10, price=4)

    assert "It failed a test." in caught.refusal.message
    assert day.held("cork-wind") == 10


def test_a_suspended_organisation_cannot_trade_until_it_is_reinstated(day):
    day.award("cork-wind", mw=10)
    day.publish()
    day.send(SuspendOrganisation("cork", "It is in default."))

    with refused("suspended"):
        day.sell("cork-wind", mw=10, price=1)
    day.send(ReinstateOrganisation("cork"))
    day.sell("cork-wind", mw=10, price=1)

    assert day.resting("sell") == [("o2", 10)]
