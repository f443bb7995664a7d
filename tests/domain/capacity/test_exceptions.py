"""A unit's own price cap, ten-year durations, and extended qualification."""

from datetime import date

import pytest

from gatebook.domain.capacity.qualification.extensions import ApplyForExtension, DecideExtension
from tests.qualifying import open_year, refused, row  # noqa: F401


def test_a_cap_of_its_own_covers_the_range_and_the_figure_that_the_regulator_grants(year):
    year.apply("cork-gas")
    year.seek("cork-gas", "price_cap", 90_000, from_mw=60)
    assert year.caps("cork-gas") == [(100, 40_000)]

    year.decide("cork-gas", "price_cap", amount=70_000)

    assert year.caps("cork-gas") == [(60, 40_000), (100, 70_000)]


@pytest.mark.parametrize("amount", [40_000, "120000.01"])
def test_a_cap_of_its_own_lies_between_the_two_general_caps(year, amount):
    year.apply("cork-gas")

    with refused("its cap must be above"):
        year.seek("cork-gas", "price_cap", amount)


def test_a_combined_unit_has_no_cap_of_its_own(year):
    year.nominate("cork-both", *(row(year.candidate(n, 5), 5) for n in ("cork-a", "cork-b")))

    with refused("combines several"):
        year.seek("cork-both", "price_cap", 50_000)


@pytest.mark.parametrize(("granted", "years"), [(True, 10), (False, 1)])
def test_ten_years_need_an_investment_over_the_threshold_and_the_regulator(year, granted, years):
    year.apply("cork-gas", 0, new_mw=50)
    with refused("investment must be above"):
        year.seek("cork-gas", "long_duration", 300_000)
    year.seek("cork-gas", "long_duration", 300_001)
    year.decide("cork-gas", "long_duration", granted)

    assert year.results()["cork-gas"].most_years == years


@pytest.mark.parametrize(("new_mw", "years"), [(10, 10), (200, 1)])
def test_an_exception_does_not_carry_over_to_other_plant(year, new_mw, years):
    year.apply("cork-gas", 100, new_mw=10)
    year.seek("cork-gas", "long_duration", 400_000)
    year.decide("cork-gas", "long_duration")

    year.apply("cork-gas", 100, new_mw=new_mw)

    assert year.results()["cork-gas"].most_years == years


@pytest.mark.parametrize(
    ("day", "outside"),
    [(date(2018, 6, 1), date(2018, 5, 31)), (date(2020, 1, 31), date(2020, 2, 1))],
)
def test_an_extension_runs_from_commissioning_or_until_closing(year, day, outside):
    year.apply("cork-gas")
    year.reach("qualified")
    unit = year.capacity.units["cork-gas"]
    year.send(ApplyForExtension("cork-gas", day), by="cork")
    assert unit.qualification_on(day) is None

    year.send(DecideExtension("cork-gas", True, "Agreed"))

    assert unit.qualification_on(day).gross_kw == 100_000
    assert unit.qualification_on(outside) is None


@pytest.mark.parametrize(
    ("day", "problem"),
    [
        (date(2018, 6, 1), "not commissioned"),
        (date(2020, 10, 1), "not in the year before"),
        (date(2017, 11, 1), "is past"),
    ],
)
def test_an_extension_is_for_a_commissioned_unit_in_an_adjoining_year(year, day, problem):
    year.apply("cork-gas", 0, new_mw=50)
    year.reach("qualified")

    with refused(problem):
        year.send(ApplyForExtension("cork-gas", day), by="cork")
