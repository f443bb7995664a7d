"""Net and obligated capacity for any half hour, as known at any time."""

from datetime import date
from decimal import Decimal

import pytest

from gatebook.domain.capacity.settlement.data import (
    MeteredVolume,
    RecordMeterData,
    RecordReferencePrices,
    ReferencePrice,
    RegisterSupplier,
)
from gatebook.domain.messages import Role
from gatebook.domain.parties import User
from gatebook.projections.queries import Query
from tests.trading_day import cents, kw, refused

DAY, PERIOD, AT = date(2018, 10, 2), 39, "2018-10-02T18:10:00+01:00"


@pytest.fixture
def year(awarded):
    """300 MW is commissioned, the reserve is 50 MW, and there are two suppliers."""
    year = awarded(loss_factor_ppm=950_000, reserve_kw=kw(50))
    year.activate()
    year.commission(100)
    for name in ("sligo", "kerry"):
        year.send(RegisterSupplier(f"{name}-supply", year.party(name), "IE"))
    year.at("2018-10-03 09:00")
    return year


def meter(year, unit, mw):
    year.send(RecordMeterData(unit, DAY, (MeteredVolume(PERIOD, kw(mw)),)))


def obligated(year, **options):
    return [mw for (mw,) in year.read("capacity_positions", "obligated_mw", at=AT, **options)]


def test_obligated_capacity_waits_for_all_demand_and_then_follows_load_and_losses(year):
    meter(year, "sligo-supply", 60)
    assert obligated(year) == [None, None]
    meter(year, "kerry-supply", 40)

    rows = year.read("capacity_positions", "at period net_mw load_following obligated_mw", at=AT)

    assert rows == [
        ("2018-10-02T17:00:00Z", PERIOD, 100, Decimal("0.5"), Decimal("47.5")),
        ("2018-10-02T17:00:00Z", PERIOD, 200, Decimal("0.5"), 100),
    ]


def test_a_correction_leaves_what_was_known_before_it(year):
    meter(year, "sligo-supply", 60)
    meter(year, "kerry-supply", 40)
    before = year.state.core.seq
    meter(year, "kerry-supply", 900)
    assert obligated(year) == [95, 200]
    assert obligated(year, at_seq=before) == [Decimal("47.5"), 100]


def test_obligated_capacity_is_what_settlement_charges_on(year):
    for unit, mw in {"sligo-supply": 61, "kerry-supply": "40.001"}.items():
        meter(year, unit, mw)
    for unit in ("cork-new", "mayo-gas"):
        meter(year, unit, 500)
    year.send(RecordReferencePrices(DAY, (ReferencePrice(PERIOD, cents(900)),)))
    year.at("2018-11-09 09:00")

    lines = year.read("statement_lines", "unit mw", period=str(PERIOD), kind="difference_charge")

    assert obligated(year) == [Decimal("47.816"), Decimal("100.667")]
    assert [-mw for _, mw in sorted(lines)] == obligated(year)


def test_a_half_hour_years_ahead_is_known_from_the_moment_of_commissioning(awarded):
    year = awarded(years=10)
    year.activate()
    before = year.state.core.seq
    year.commission(100)
    assert year.net_mw("2028-09-30T21:59") == 100
    assert year.net_mw("2028-09-30T21:59", at_seq=before) == 0
    assert year.net_mw("2028-09-30T22:00") == year.net_mw("2018-09-30T21:59") == 0


def test_the_day_on_which_the_clocks_go_back_has_fifty_half_hours(year):
    rows = year.read("capacity_positions", "day period", at="2018-10-28T22:59:00Z", unit="mayo-gas")
    assert rows == [("2018-10-28", 50)]


def test_without_a_time_it_is_the_half_hour_that_the_query_is_about(year):
    year.at("2018-10-04 09:00")
    year.party("clare")
    assert year.read("capacity_positions", "at")[0] == ("2018-10-04T08:00:00Z",)
    query = Query("capacity_positions", as_of=year.local("2018-10-02 18:10"), descending=True)
    rows = year.views.query(query, None).rows
    assert [row[:4] for row in rows] == [
        ("2018-10-02T17:00:00Z", "2018-10-02", PERIOD, unit) for unit in ("mayo-gas", "cork-new")
    ]


def test_a_participant_sees_only_its_own_position(year):
    mayo = User("mayo", "mayo", Role.PARTICIPANT)
    assert year.read("capacity_positions", "unit", viewer=mayo, at=AT) == [("mayo-gas",)]


@pytest.mark.parametrize("at", ["", "noon", "2018-10-02T18:00", f"{AT}..{AT}", "9999-12-31T23:59Z"])
def test_anything_but_one_time_is_refused(year, at):
    with refused("bad_filter"):
        year.read("capacity_positions", at=at)
