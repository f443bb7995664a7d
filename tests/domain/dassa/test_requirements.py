import pytest

from gatebook.domain.dassa.lots import Requirement, Worth
from gatebook.domain.dassa.requirements import SetRequirements
from tests.trading_day import DAY, PERIOD, refused


def test_requirements_replace_all_those_for_their_service_and_period_and_no_others(day):
    day.bid("cork-wind", (5, 100))
    day.bid("belfast-battery", (9, 100))
    day.award("cork-wind", mw=7, service="SOR")
    day.require("POR", zone="NI", mw=50)

    day.send(SetRequirements(DAY, (Requirement("POR", PERIOD, 20_000),)))

    assert (day.held("cork-wind"), day.held("belfast-battery")) == (20, 0)
    assert day.held("cork-wind", service="SOR") == 7


def test_a_requirement_of_nothing_takes_the_service_out(day):
    day.award("cork-wind", mw=10)

    day.require("POR", mw=0)

    with refused("not_procured"):
        day.buy("cork-wind", mw=1, price=1)


def test_requirements_are_final_at_the_gate(day):
    day.at("2027-01-11 13:20")

    with refused("gate_closed"):
        day.require("POR", mw=10)


def test_a_value_function_buys_more_only_while_it_is_worth_the_price(day):
    day.bid("cork-wind", (2, 30), (8, 60))

    day.require("POR", mw=10, value=(Worth(500, 100_000),))

    assert day.held("cork-wind") == 30


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ([Requirement("XOR", 1, 1000)], "unknown_service"),
        ([Requirement("POR", 49, 1000)], "unknown_period"),
        ([Requirement("POR", 1, 1000, "GB")], "unknown_zone"),
        ([Requirement("POR", 1, 1000, quality="dynamic")], "unknown_quality"),
        ([Requirement("POR", 1, -1)], "volume_negative"),
        ([Requirement("POR", 1, 1000, max_kw=999)], "bad_requirement"),
        ([Requirement("FFR", 1, 1), Requirement("FFR", 1, 2, "", "static")], "bad_requirement"),
        ([Requirement("POR", 1, value=(Worth(100, 10), Worth(200, 20)))], "bad_requirement"),
        ([Requirement("POR", 1, value=(Worth(0, 10),))], "bad_requirement"),
    ],
)
def test_one_bad_requirement_refuses_them_all(day, rows, code):
    with refused(code):
        day.send(SetRequirements(DAY, (Requirement("SOR", 1, 1000), *rows)))

    assert day.state.dassa.days[DAY].requirements == {}
