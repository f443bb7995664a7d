"""Default, suspension and termination of a participant's units."""

from gatebook.domain.capacity.enforcement import (
    DecideEnforcement,
    IssueDefaultNotice,
    LiftSuspension,
    ProposeEnforcement,
    RecordRemedy,
)
from gatebook.domain.capacity.state import EnforcementOrder, OrderKind
from tests.capacity_year import REGULATOR
from tests.trading_day import refused


def order(year, kind, owner="mayo", units=(), from_at=None, by="operator"):
    terms = EnforcementOrder(OrderKind(kind), owner, "Its licence is revoked.", units, from_at)
    return year.send(ProposeEnforcement(terms), by=by)


def test_a_default_is_open_then_overdue_until_it_is_remedied(year):
    with refused("bad_timetable"):
        year.send(IssueDefaultNotice("mayo", "No licence.", year.local("2018-01-01 12:00")))
    year.send(IssueDefaultNotice("mayo", "No licence.", year.local("2018-01-30 12:00")))
    assert year.read("capacity_defaults", "status") == [("open",)]
    year.at("2018-01-30 12:00")
    assert year.read("capacity_defaults", "status") == [("overdue",)]
    assert not year.suspension("mayo-gas")

    year.send(RecordRemedy("CD1"))

    assert year.read("capacity_defaults", "status") == [("remedied",)]
    assert year.refusal(RecordRemedy("CD1"))


def test_a_default_that_is_remedied_in_time_never_falls_overdue(year):
    year.send(IssueDefaultNotice("mayo", "No licence.", year.local("2018-01-30 12:00")))
    year.send(RecordRemedy("CD1"))
    year.at("2018-01-31 12:00")
    told = year.read("notices", "subject", topic="capacity_enforcement")
    assert told == [("Default notice CD1",), ("Default CD1 is remedied",)]


def test_a_suspension_needs_the_regulator_and_leaves_what_is_held(year):
    order(year, "suspension")
    assert not year.suspension("mayo-gas")
    with refused("not_permitted"):
        year.send(DecideEnforcement("CO1", True))

    year.send(DecideEnforcement("CO1", True), by=REGULATOR)
    assert year.suspension("mayo-gas") == "Its licence is revoked."
    assert year.net_mw("2018-10-01T12:00", "mayo-gas") == 200

    year.send(LiftSuspension("CO1"))
    assert not year.suspension("mayo-gas")
    assert year.read("capacity_enforcement", "status") == [("lifted",)]


def test_an_order_that_is_refused_does_nothing(year):
    order(year, "suspension")
    year.send(DecideEnforcement("CO1", False), by=REGULATOR)
    assert not year.suspension("mayo-gas")
    assert year.refusal(DecideEnforcement("CO1", True), by=REGULATOR)


def test_a_suspension_covers_the_units_it_names_from_its_time(year):
    with refused("not_yours"):
        order(year, "suspension", units=("cork-new",))
    starts_at = year.local("2018-01-28 12:00")
    order(year, "suspension", units=("mayo-gas",), from_at=starts_at, by=REGULATOR)
    assert not year.suspension("mayo-gas")
    year.at("2018-01-28 12:00")
    assert year.suspension("mayo-gas")
    assert not year.suspension("mayo-other")


def test_termination_follows_suspension_and_ends_trades_with_the_trading_day(year):
    year.at("2018-11-05 12:00")
    with refused("bad_enforcement_order"):
        order(year, "termination")
    order(year, "suspension", by=REGULATOR)
    order(year, "termination")
    year.send(DecideEnforcement("CO2", True), by=REGULATOR)

    assert year.net_mw("2018-11-05T22:30", "mayo-gas") == 200
    assert year.net_mw("2018-11-05T23:00", "mayo-gas") == 0
    assert year.read("capacity_trades", "ends_at status", unit="mayo-gas") == [
        ("2018-11-05T23:00:00Z", "terminated")
    ]
    with refused("bad_enforcement_order"):
        year.send(LiftSuspension("CO2"))
    year.send(LiftSuspension("CO1"))
    assert year.suspension("mayo-gas")


def test_terminating_a_participant_charges_for_its_new_capacity_once(year):
    order(year, "termination", "cork", by=REGULATOR)
    order(year, "termination", "cork", by=REGULATOR)
    assert year.read("capacity_projects", "status cause") == [("terminated", "administrative")]
    assert [each.amount_cents for each in year.capacity.charges] == [3_000_000_00]
