"""Who must qualify, who may combine, and what each kind of unit is qualified for."""

from datetime import date

import pytest

from gatebook.domain.capacity.qualification.applications import (
    RejectOptOut,
    RejectQualification,
    WithdrawFromQualification,
)
from gatebook.domain.capacity.qualification.candidates import RegisterCandidate
from gatebook.domain.capacity.qualification.particulars import (
    LIGHT_MILESTONES,
    Candidate,
    CandidateKind,
    Generator,
    Milestone,
    MilestoneDate,
)
from gatebook.domain.capacity.rules import SizeBand, TechnologyClass
from gatebook.domain.parties import Technology
from tests.capacity_year import AUCTION
from tests.qualifying import open_year, refused, row  # noqa: F401


def plan(milestones=Milestone, day=date(2018, 9, 30)):
    return tuple(MilestoneDate(each, day) for each in milestones)


def test_only_units_that_must_qualify_get_a_result_without_applying(year):
    year.candidate("cork-ten", 10)
    year.candidate("cork-load", 10, "demand_side")
    year.candidate("cork-link", 5, "interconnector")
    year.candidate("cork-small", "9.999")
    year.candidate("cork-wind", 200, "variable")
    year.candidate("cork-waste", 200, "non_dispatchable")
    year.candidate("cork-unbuilt", 200, proposed=True)

    results = year.results()

    assert {unit: (r.alternative, r.net_existing_kw) for unit, r in results.items()} == {
        "cork-ten": (True, 10_000),
        "cork-load": (True, 10_000),
        "cork-link": (True, 5_000),
    }


def test_a_voluntary_unit_is_qualified_unless_it_withdraws(year):
    year.apply("cork-small", 5)
    year.apply("mayo-small", 5)
    year.send(WithdrawFromQualification(AUCTION, "mayo-small"), by="mayo")

    assert list(year.results()) == ["cork-small"]


def test_a_rejected_unit_keeps_its_existing_capacity_and_loses_its_new(year):
    year.apply("cork-gas", 100, new_mw=50)
    year.send(RejectQualification(AUCTION, "cork-gas", "Not feasible"))

    result = year.results()["cork-gas"]

    assert (result.alternative, result.net_existing_kw, result.net_new_kw) == (True, 100_000, 0)


def test_a_rejected_application_does_not_tie_up_its_candidates(year):
    year.candidate("cork-a", 5)
    year.nominate("cork-first", row("cork-a", 5))
    with refused("is in the application for cork-first"):
        year.nominate("cork-second", row("cork-a", 5))
    year.send(RejectQualification(AUCTION, "cork-first", "Deficient"))
    year.nominate("cork-second", row("cork-a", 5))

    assert list(year.results()) == ["cork-second"]


def test_an_opt_out_stands_unless_the_operator_rejects_it(year):
    for name in ("cork-gas", "mayo-gas"):
        year.opt_out(year.candidate(name))
    with refused("has opted out"):
        year.apply("cork-gas")
    year.send(RejectOptOut(AUCTION, "mayo-gas", "No evidence"))

    assert list(year.results()) == ["mayo-gas"]


def test_only_a_mandatory_unit_opts_out_and_a_director_certifies_it(year):
    with refused("need not qualify"):
        year.opt_out(year.candidate("cork-small", 5))
    with refused("director"):
        year.opt_out(year.candidate("cork-gas"), certified=False)


def test_applications_end_at_their_gate(year):
    year.at("2017-08-03 17:00")

    with refused("applications for T-1"):
        year.apply("cork-gas")


def test_a_mandatory_unit_cannot_withhold_part_of_itself(year):
    with refused("must qualify all of its 100"):
        year.nominate(year.candidate("cork-gas"), row("cork-gas", 60))


def test_new_capacity_is_what_the_larger_unit_adds_to_the_smaller(year):
    year.apply("cork-gas", 100, new_mw=100, technology_class="gas_turbine")

    result = year.results()["cork-gas"]

    assert (result.gross_existing_kw, result.gross_new_kw) == (93_000, 184_000 - 93_000)


def test_a_proposed_unit_cannot_apply_for_more_than_is_expected(year):
    year.candidate("cork-gas", 50, proposed=True)

    with refused("not registered for that much"):
        year.apply("cork-gas", 0, new_mw=51)


@pytest.mark.parametrize(
    ("milestones", "problem"),
    [
        (plan(LIGHT_MILESTONES), "lacks construction_start"),
        (plan(day=date(2018, 10, 1)), "by 2018"),
    ],
)
def test_new_capacity_plans_every_milestone_before_the_year(year, milestones, problem):
    with refused(problem):
        year.nominate(year.candidate("cork-gas"), row("cork-gas", 100, 20), plan=milestones)


def test_small_and_variable_units_combine_into_their_sum(year):
    year.candidate("cork-a", 8, technology_class="gas_turbine", area="Dublin")
    year.candidate("cork-b", 200, "variable", "wind")
    year.nominate("cork-both", row("cork-a", 8), row("cork-b", 200))

    result = year.results()["cork-both"]

    assert (result.net_existing_kw, result.area) == (7_600 + 20_000, "IE")


@pytest.mark.parametrize(
    ("mw", "new_mw", "kind", "problem"),
    [
        (10, 0, "dispatchable", "variable or under 10"),
        (5, 5, "dispatchable", "variable or under 10"),
        (5, 0, "interconnector", "interconnector cannot"),
        (5, 0, "demand_side", "their own kind"),
        (5, 0, "autoproducer", "their own kind"),
    ],
)
def test_what_cannot_be_combined_with_a_small_generator(year, mw, new_mw, kind, problem):
    year.candidate("cork-a", 5)
    year.candidate("cork-b", mw, kind)

    with refused(problem):
        year.nominate("cork-both", row("cork-a", 5), row("cork-b", mw, new_mw))


def test_nobody_nominates_or_registers_for_another(year):
    year.candidate("mayo-a", 5)
    year.party("cork")
    existing = Candidate("cork-a", "cork", "IE", CandidateKind.DISPATCHABLE, "perfect", 1000)

    with refused("mayo-a"):
        year.nominate("cork-both", row("mayo-a", 5))
    assert "only the operator" in year.refusal(RegisterCandidate(existing), by="cork").message


def test_a_candidate_cannot_hide_behind_the_name_of_a_combined_unit(year):
    year.nominate("cork-gas", row(year.candidate("cork-a", 5), 5))

    with refused("Capacity market unit cork-gas"):
        year.candidate("cork-gas")


def test_an_aggregated_unit_is_derated_generator_by_generator(year):
    plant = (Generator("a", "gas_turbine", 10_000), Generator("b", "gas_turbine", 10_000, 4_000))
    year.candidate("cork-agu", 20, "aggregated", "gas_turbine", generators=plant)
    year.nominate("cork-agu", *(row("cork-agu", 10, generator=name) for name in "ab"))

    result = year.results()["cork-agu"]

    assert (result.gross_existing_kw, result.firm_offer_kw) == (2 * 9_500, 9_500 + 3_800)


def test_only_a_variable_unit_goes_below_its_tolerance(year):
    for name, kind in (("cork-wind", "variable"), ("cork-gas", "dispatchable")):
        year.nominate(year.candidate(name, 100, kind), row(name, 100, derated_existing_kw=0))

    results = year.results()

    assert [results[n].gross_existing_kw for n in ("cork-wind", "cork-gas")] == [0, 100_000]


def test_a_demand_side_unit_is_fully_firm_and_has_the_auction_price_cap(year):
    year.apply(
        "cork-load", 50, kind="demand_side", technology_class="demand_side", firm_access_kw=0
    )

    assert year.results()["cork-load"].firm_offer_kw == 45_000
    assert year.caps("cork-load") == [(45, 120_000)]


def test_an_autoproducers_demand_reduction_is_optional_and_has_the_auction_price_cap(year):
    year.candidate("cork-mill", 100, "autoproducer", import_kw=30_000)
    with refused("reduce demand by 30"):
        year.nominate("cork-mill", row("cork-mill", 100, demand_reduction_kw=30_001))
    nominated = row("cork-mill", 100, derated_existing_kw=90_000, demand_reduction_kw=30_000)
    year.nominate("cork-mill", nominated)

    assert year.caps("cork-mill") == [(70, 40_000), (90, 120_000)]


def test_firm_access_is_derated_as_a_unit_of_that_size(year):
    year.apply("cork-gas", 400, technology_class="gas_turbine", firm_access_kw=100_000)

    result = year.results()["cork-gas"]

    assert (result.net_existing_kw, result.firm_offer_kw) == (360_000, 93_000)


def test_units_on_one_connection_share_its_export_capacity(year):
    for name in ("cork-a", "cork-b"):
        year.candidate(name, connection="quay", export_kw=150_000)
    year.apply("cork-a")
    with refused("over its export of 150"):
        year.apply("cork-b")

    assert year.results()["cork-b"].net_existing_kw == 50_000


def test_a_class_that_is_newer_than_an_auction_is_left_out_of_it(year):
    year.apply("mayo-gas")
    tidal = TechnologyClass("tidal", Technology.OTHER, (SizeBand(1, 500_000),))
    year.rules(classes=(*year.capacity.rules.classes, tidal))
    year.at("2017-07-10 09:00")

    with refused("no de-rating curve"):
        year.apply("cork-tide", technology_class="tidal")
    with refused("no curve for that class"):
        year.candidate("mayo-gas", technology_class="tidal")
    assert list(year.results()) == ["mayo-gas"]
