from datetime import date
from pathlib import Path

import pytest

from gatebook.adapters.files.problems import SheetError
from gatebook.adapters.files.sources import Upload
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.sheets.dassa.auction import read_bids, read_requirements, read_units
from gatebook.adapters.what_if.dassa.rules import rules_for
from gatebook.domain.dassa.lots import Bid, Requirement, Step, Worth

BIDS = "unit,zone,service,period,price,up_to_mw,divisible,quality,cap_mw,day"
REQUIREMENTS = "service,period,zone,mw,max_mw,quality,value,value_up_to_mw"
UNITS = "organisation,unit,zone,technology,service,mw"


def sheet(*lines):
    return Upload("sheet.csv", "\n".join(lines).encode())


def places(read, *lines):
    with pytest.raises(SheetError) as caught:
        read(sheet(*lines))
    return [(problem.row, problem.column) for problem in caught.value.problems]


def test_a_bids_rows_come_in_any_order_and_one_may_carry_the_cap():
    [found] = read_bids(
        sheet(BIDS, "a,,POR,1,7,20,N,,15,2027-04-13", "a,IE,POR,1,5,10,TRUE,,,2027-04-13")
    )

    assert found.bid == Bid("POR", 1, (Step(500, 10_000), Step(700, 20_000, False)), "", 15_000)
    assert (found.unit, found.zone, found.day, found.rows) == ("a", "IE", date(2027, 4, 13), (3, 2))


def test_bad_cells_and_bad_bids_are_listed_together():
    assert places(
        read_bids,
        BIDS,
        *("a,IE,POR,1,5,10,y", "a,IE,POR,1,4,20,y"),
        *("b,IE,POR,1,5,10,y", "b,IE,POR,1,5,10,y"),
        *("c,IE,POR,1,5,10,y,,5", "c,NI,POR,1,6,20,y,,6"),
        *("d,IE,POR,0,5,10,y", "e,IE,POR,1,5,10,maybe"),
    ) == [
        (3, "price"),
        (5, "up_to_mw"),
        (7, "zone"),
        (7, "cap_mw"),
        (8, "period"),
        (9, "divisible"),
    ]


def test_repeated_requirement_rows_are_steps_of_a_value_function():
    rows = sheet(REQUIREMENTS, "POR,1,,,,,3,80", "POR,1,,50,,,9,60", "POR,1,NI,,30")

    assert [each.requirement for each in read_requirements(rows)] == [
        Requirement("POR", 1, 50_000, value=(Worth(900, 60_000), Worth(300, 80_000))),
        Requirement("POR", 1, 0, "NI", max_kw=30_000),
    ]


def test_requirements_that_repeat_or_cannot_hold_are_refused():
    rows = ("POR,1,,5", "POR,1,,5", "POR,2,,5,4", "POR,3,,5,,,9,", "POR,4,,-1")

    assert places(read_requirements, REQUIREMENTS, *rows) == [
        (3, None),
        (4, None),
        (5, "value_up_to_mw"),
        (6, "mw"),
    ]


def test_a_units_capacity_is_by_default_its_largest_qualification():
    [unit] = read_units(sheet(UNITS, "lee,a,IE,Demand side,POR,5", "lee,a,IE,demand_side,SOR,8"))

    assert (unit.technology, unit.capacity_kw, unit.priority_dispatch) == ("demand_side", 8000, 0)
    assert [(q.service, q.volume_kw, q.row) for q in unit.qualifications] == [
        ("POR", 5000, 2),
        ("SOR", 8000, 3),
    ]


def test_a_units_rows_must_agree_and_name_each_service_once():
    rows = ("lee,a,IE,wind,POR,5", "lee,a,IE,wind,POR,6", "lagan,a,IE,wind,SOR,5")

    assert places(read_units, UNITS, *rows) == [(3, "service"), (4, "organisation")]


def test_the_sample_units_are_qualified_for_the_sample_bids():
    samples = Path(__file__).parents[3] / "examples" / "sheets"
    qualified = {
        (unit.unit, unit.zone, each.service, each.quality, each.volume_kw)
        for unit in read_units(samples / "units.csv")
        for each in unit.qualifications
    }

    assert qualified == {
        (each.unit, each.zone, each.bid.service, each.bid.quality, each.bid.volume_kw)
        for each in read_bids(samples / "bids.csv")
    }


def qualities(offered, asked, **flags):
    bids = [f"u{index},IE,X,1,5,10,y,{quality}" for index, quality in enumerate(offered)]
    rows = [f"X,1,,5,,{quality}" for quality in asked]
    sheets = read_bids(sheet(BIDS, *bids)), read_requirements(sheet(REQUIREMENTS, *rows))
    return rules_for(*sheets, **flags).service("X").qualities


@pytest.mark.parametrize(
    ("offered", "asked", "ranked"),
    [
        (["dynamic", "static", ""], [""], ("static", "dynamic")),
        (["dynamic", ""], ["dynamic"], ("static", "dynamic")),
        (["dynamic"], ["", "dynamic"], ("static", "dynamic")),
        (["High", "Low", "Standard"], [""], ("Low", "Standard", "High")),
        (["10", "9"], [""], ("9", "10")),
        (["fast", "slow"], ["", "fast"], ("slow", "fast")),
        (["fast", ""], ["fast"], ("unrated", "fast")),
        ([""], [""], ()),
    ],
)
def test_qualities_are_ranked_where_the_sheets_leave_no_doubt(offered, asked, ranked):
    assert qualities(offered, asked) == ranked


def test_other_qualities_need_the_flag_and_must_be_in_it():
    with pytest.raises(UnusableError, match="--qualities"):
        qualities(["gold", "tin"], [""])
    with pytest.raises(SheetError, match="row 3, column quality"):
        qualities(["gold", "lead"], [""], qualities="tin,gold")
    assert qualities(["gold", "tin"], [""], qualities="tin, gold") == ("tin", "gold")
