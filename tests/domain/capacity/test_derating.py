"""The rulebook's twelve worked figures, and the curves that give their bounds."""

import pytest

from gatebook.domain.capacity.qualification.derating import Allowed, allowed, derated_kw, gross_kw
from gatebook.domain.capacity.rules import CapacityRules, SizeBand, TechnologyClass
from gatebook.domain.parties import Technology


@pytest.mark.parametrize(
    ("nominated", "gross"), [((150, 70), (100, 90)), ((95, 87), (95, 87)), ((0, 0), (90, 90))]
)
def test_a_nomination_outside_the_allowed_range_moves_to_its_nearest_end(nominated, gross):
    assert gross_kw(Allowed(90, 100), Allowed(180, 190), *nominated) == gross


@pytest.mark.parametrize(
    ("nominated", "gross"), [((150, 70), (100, 90)), ((95, 87), (95, 87)), ((0, 0), (0, 0))]
)
def test_a_variable_unit_can_qualify_to_zero(nominated, gross):
    half = TechnologyClass("half", Technology.WIND, (SizeBand(1, 500_000),), 0, 100_000)

    assert gross_kw(allowed(half, 200, True), allowed(half, 380, True), *nominated) == gross


def test_the_tolerances_are_shares_of_the_curves_figure():
    curve = TechnologyClass("a", Technology.OTHER, (SizeBand(1, 800_000),), 50_000, 100_000)

    assert allowed(curve, 100_000, False) == (72_000, 84_000)


@pytest.mark.parametrize(
    ("initial_kw", "expected_kw"), [(10_000, 9_500), (10_001, 9_400), (900_000, 810_000)]
)
def test_a_band_includes_its_end_and_the_last_has_none(initial_kw, expected_kw):
    assert derated_kw(CapacityRules().technology_class("gas_turbine"), initial_kw) == expected_kw
