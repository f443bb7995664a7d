"""At 36,500 a MW a year, 100 MW earn 10,000 a day. October's statements come on 5 November."""

from collections import Counter
from datetime import date
from decimal import Decimal

import pytest

from gatebook.domain.capacity.projects.commissioning import RecordCommissioning
from gatebook.domain.capacity.projects.plans import AcceptPlan
from gatebook.domain.capacity.projects.security import RecordSecurity, SecurityForm
from gatebook.domain.capacity.projects.termination import TerminateProject, TerminationCause
from gatebook.domain.capacity.settlement.data import RegisterSupplier
from gatebook.domain.shared.cycles import SettleCycle
from gatebook.domain.shared.runs import StatementIssued
from tests.capacity_settlement import GAS, SUPPLY, DeliveredYear
from tests.trading_day import cents, kw, refused

DAY, OVER, SETTLED = "2018-10-01", "2018-11-01 09:00", "2018-11-07 09:00"
PAYMENT, DIFFERENCE = "capacity_payment", "difference_charge"


@pytest.fixture
def october(tmp_path):
    """Makes a year whose first month is over, but not yet settled."""
    made = []

    def make(*units, at=OVER, **options):
        made.append(year := DeliveredYear(tmp_path, units or (GAS,), **options))
        year.at(at)
        return year

    yield make
    for year in made:
        year.log.close()


def secure(year):
    (project,) = year.capacity.projects
    year.send(AcceptPlan(project), by="sligo")
    year.send(RecordSecurity(project, cents(4_000_000), SecurityForm.CASH, "deposit"))
    return project


def test_capacity_is_paid_by_the_hour_so_a_clock_change_adds_or_takes_one(october):
    year = october(at="2019-04-07 09:00")

    paid = year.total("day", kind=PAYMENT)

    assert paid.pop("2018-10-28") == Decimal("10416.67")
    assert paid.pop("2019-03-31") == Decimal("9583.33")
    assert list(paid.values()) == [10_000] * 180


def test_the_long_day_has_fifty_half_hours_and_any_other_has_forty_eight(october):
    year = october()
    year.scarcity("2018-10-28", periods=[50])
    with refused("unknown_period"):
        year.prices("2018-10-27", 50, periods=[49])
    year.at(SETTLED)

    assert year.total("period", kind=DIFFERENCE, reason="undelivered") == {"50": -50_000}


@pytest.mark.parametrize(
    ("price", "demand", "reserve", "metered", "charges"),
    [
        (1500, 100, 0, 100, {"delivered": -50_000}),
        (1500, 100, 0, 120, {"delivered": -50_000}),
        (1500, 250, 0, 60, {"delivered": -30_000, "undelivered": -20_000}),
        (1500, 50, 0, 0, {"undelivered": -25_000}),
        (1500, 70, 10, 60, {"delivered": -30_000, "undelivered": -10_000}),
        (1500, 100, 0, -30, {"undelivered": -50_000}),
        (500, 100, 0, 0, {}),
    ],
)
def test_the_price_above_the_strike_is_charged_on_capacity_that_follows_load(
    october, price, demand, reserve, metered, charges
):
    year = october(reserve_kw=kw(reserve))
    year.scarcity(DAY, price, demand, metered)
    year.at(SETTLED)

    assert year.total("reason", kind=DIFFERENCE, period=37) == charges


def test_the_weekly_limit_spares_only_what_was_not_delivered_and_starts_again_on_sunday(october):
    year = october(price=365)  # 36,500 a year, so 54,750 at most, and 27,375 in a week.
    for day in ("2018-10-05", "2018-10-06", "2018-10-07"):
        year.scarcity(day, delivered=60)
    year.at(SETTLED)

    assert list(year.total("day", reason="undelivered").values()) == [-20_000, -7_375, -20_000]
    assert year.total(reason="delivered") == -90_000


def test_a_large_charge_stops_at_its_limit_to_the_cent(october):
    year = october()
    year.scarcity(DAY, price="11000.07", periods=range(1, 9))
    year.at(SETTLED)

    assert year.total(reason="undelivered") == -2_737_500


def test_both_limits_carry_across_months_and_a_correction_resettles_the_later_month(october):
    year = october(price=365)
    year.scarcity(DAY, delivered=80)
    year.scarcity("2018-10-31", delivered=60)
    year.at("2018-12-01 09:00")
    for day in ("2018-11-01", "2018-11-14", "2018-11-21"):
        year.scarcity(day)
    year.at("2018-12-07 09:00")

    def charged():
        return [-each for each in year.total("day", reason="undelivered").values()]

    assert charged() == [10_000, 20_000, 7_375, 17_375, 0]

    year.meter(GAS, DAY, 100)
    year.at("2018-12-09 09:00")

    assert charged() == [0, 20_000, 7_375, 27_375, 0]
    assert [(each.kind, each.total_cents) for each in year.statements("cork")[2:]] == [
        ("resettlement", 0),
        ("resettlement", cents(-10_000)),
    ]


def test_a_supplier_pays_on_its_demand_and_gets_back_the_price_above_the_strike(october):
    year = october()
    year.scarcity(DAY, demand=80)
    year.prices(DAY, -20, periods=[1])
    year.meter(SUPPLY, DAY, 40, periods=[1])
    year.at(SETTLED)

    assert year.total("kind", unit=SUPPLY) == {
        "capacity_charge": -600,
        "socialisation_charge": -12,
        "difference_payment": 40_000,
    }


def test_sterling_payments_keep_the_auctions_rate_and_the_rest_takes_the_rules(october):
    year = october("derry-gas", at="2018-09-01 09:00", sterling_rate_ppm=800_000)
    year.supplier("newry-supply")
    year.at(OVER)
    year.prices(DAY, 1500)
    for unit, mw in (("derry-gas", 100), ("newry-supply", 100), (SUPPLY, 0)):
        year.meter(unit, DAY, mw)
    year.at(SETTLED)

    assert year.total("kind", unit="derry-gas", day=DAY) == {PAYMENT: 9_000, DIFFERENCE: -40_000}
    assert year.total(unit="newry-supply") == 40_000 - 400 - 8
    assert [each.currency for each in year.statements("derry")] == ["GBP"]


def test_new_capacity_is_settled_only_as_far_as_it_is_commissioned_from_the_next_day(october):
    year = october(new=["sligo-gas"], at="2018-01-26 09:00")
    secure(year)
    year.at("2018-10-29 09:00")
    year.send(RecordCommissioning("sligo-gas", kw(60)))
    year.scarcity(DAY, demand=100, delivered=100)
    year.at(SETTLED)

    assert year.total("day", unit="sligo-gas") == {"2018-10-30": 6_000, "2018-10-31": 6_000}
    assert year.total(unit=GAS, kind=DIFFERENCE) == -50_000


@pytest.mark.parametrize(("day", "charge"), [("2018-03-15", 3_000_000), ("2018-10-15", 4_000_000)])
def test_a_termination_charge_is_billed_in_its_month_and_goes_to_the_balance(october, day, charge):
    year = october(new=["sligo-gas"], at="2018-01-26 09:00")
    project = secure(year)
    year.at(f"{day} 09:00")
    year.send(TerminateProject(project, TerminationCause.ADMINISTRATIVE, "It is insolvent."))
    year.at(SETTLED)

    (statement,) = year.statements("sligo")
    assert (statement.first_day, statement.total_cents) == (
        date.fromisoformat(day).replace(day=1),
        cents(-charge),
    )
    assert year.capacity.balances_cents == {"EUR": cents(charge) - cents("310416.67")}


def test_missing_data_is_named_and_never_taken_as_zero_and_is_settled_when_it_comes(october):
    year = october()

    def lacking():
        standing = Counter()
        for line in year.lines(unit=GAS, day=DAY, period=37):
            standing.update(line.missing)
        return list(standing)[-1:]

    year.prices(DAY, 1500)
    year.at(SETTLED)
    assert lacking() == ["supplier demand"]
    assert {gap.what for gap in year.statements("mayo")[0].gaps} == {
        "meter data",
        "reference price",
    }

    year.meter(SUPPLY, DAY, 100)
    year.at("2018-11-09 09:00")
    assert lacking() == ["meter data"]
    assert year.total(kind=DIFFERENCE) == 0

    year.meter(GAS, DAY, 0)
    year.at("2018-11-11 09:00")
    assert year.statements("cork")[-1].total_cents == cents(-50_000)


def test_the_balance_is_the_other_side_of_every_statement_but_an_indicative_one(october):
    year = october(GAS, "derry-gas")
    year.scarcity(DAY)
    year.send(SettleCycle("capacity", date(2018, 10, 1), indicative=True))
    year.at("2018-11-02 09:00")
    assert year.statements("cork")
    assert not year.capacity.balances_cents

    year.at(SETTLED)
    year.prices(DAY, 900)
    year.at("2018-11-09 09:00")

    totals = Counter()
    for each in year.logged(StatementIssued):
        totals[each.currency] -= each.total_cents * (each.kind != "indicative")
    assert year.capacity.balances_cents == totals


def test_data_that_cannot_be_right_is_refused(october):
    year = october(at="2018-10-02 09:00")
    year.supplier("clare-supply")

    for code, attempt in [
        ("bad_settlement_data", lambda: year.prices("2018-10-02", 50)),
        ("bad_settlement_data", lambda: year.prices(DAY, 50, periods=[1, 1])),
        ("bad_settlement_data", lambda: year.prices(DAY, 50, periods=[])),
        ("bad_settlement_data", lambda: year.meter("clare-supply", DAY, 5)),
        ("bad_settlement_data", lambda: year.supplier(SUPPLY, date(2018, 10, 1))),
        ("no_cycle", lambda: year.prices("2018-09-30", 50)),
        ("volume_negative", lambda: year.meter(SUPPLY, DAY, -1)),
        ("unknown", lambda: year.meter("cork-coal", DAY, 1)),
        ("already_registered", lambda: year.supplier(GAS)),
        ("already_registered", lambda: year.send(RegisterSupplier(SUPPLY, "cork", "IE"))),
    ]:
        with refused(code):
            attempt()


def test_a_supplier_unit_is_not_settled_after_its_last_day(october):
    year = october(at="2018-10-01 09:00")
    year.supplier(SUPPLY, date(2018, 10, 2))
    year.at(SETTLED)

    assert list(year.total("day", unit=SUPPLY)) == [DAY, "2018-10-02"]
