"""Performance security: its rate, a shortfall, its release, and drawing on it."""

import pytest

from gatebook.domain.capacity.projects.security import DrawOnSecurity
from gatebook.domain.shared.payments import RecordPayment
from tests.capacity_project import PROJECT
from tests.trading_day import cents, refused


def test_security_steps_up_thirteen_months_before_the_year_and_at_its_start(awarded):
    year = awarded(ahead=3)
    year.activate()
    for time, required in (
        ("2018-01-26 09:00", 1_000_000),
        ("2020-08-31 22:59", 1_000_000),
        ("2020-08-31 23:00", 3_000_000),
        ("2021-09-30 22:59", 3_000_000),
        ("2021-09-30 23:00", 4_000_000),
    ):
        year.at(time)
        assert year.security("required short") == (required, False)


def test_the_participant_is_told_at_the_award_how_much_to_post(year):
    assert year.security("required held short") == (3_000_000, 0, False)
    assert ("CP1 needs security of 3,000,000.00 EUR",) in year.read("notices", "subject")


def test_a_northern_unit_posts_and_is_charged_sterling_at_the_auctions_rate(awarded):
    year = awarded(unit="belfast-new")
    assert year.security("required currency") == (2_700_000, "GBP")
    year.terminate()
    assert year.security("charge") == (2_700_000,)


def test_a_shortfall_on_the_security_date_suspends_all_the_participants_units(year):
    year.accept()
    year.post("2999999.99")
    year.at("2018-02-01 11:59")
    assert not year.suspension()
    with refused("no_trigger"):
        year.terminate("security")

    year.at("2018-02-01 12:00")
    assert year.suspension()
    assert year.suspension("cork-other")
    assert not year.suspension("mayo-gas")
    assert year.trades("status") == [("pending",)] * 2

    year.post("0.01")
    assert not year.suspension()
    assert year.trades("status") == [("active",)] * 2


def test_a_step_up_that_is_not_met_suspends_and_is_a_ground_for_termination(year):
    year.activate(3_000_000)
    year.at("2018-10-01 09:00")
    assert year.suspension()
    assert year.read("notices", "urgent", subject="The security for CP1 is short")[0] == (True,)
    year.terminate("security")
    assert not year.suspension()


def test_security_is_released_on_completion_but_never_more_than_is_held(year):
    year.activate()
    year.commission(90)
    assert year.security("required held") == (0, 4_000_000)
    with refused("project_ended"):
        year.post(1)
    with refused("bad_security"):
        year.post(-4_000_001)
    year.post(-4_000_000)
    year.at("2018-10-01 09:00")
    assert not year.suspension()


@pytest.fixture
def statement(year):
    """It holds a charge of 3,000,000, and 4,000,000 of security is held."""
    year.activate()
    year.terminate()
    year.at("2018-02-08 09:00")
    ((name, total),) = year.read("statements", "statement total", organisation="cork", kind="final")
    assert total == -3_000_000
    return name


def test_an_unpaid_charge_is_drawn_from_the_security_once_it_is_overdue(year, statement):
    year.send(RecordPayment(statement, cents(-500_000), "part"))
    with refused("bad_security"):
        year.send(DrawOnSecurity(PROJECT, statement))
    year.at("2018-03-01 09:00")

    year.send(DrawOnSecurity(PROJECT, statement))

    assert year.security("held charge drawn") == (1_500_000, 3_000_000, 2_500_000)
    assert year.read("statements", "outstanding", statement=statement) == [(0,)]
    with refused("bad_security"):
        year.send(DrawOnSecurity(PROJECT, statement))
    year.post(-1_500_000)
    movements = year.read("capacity_security_movements", "kind held")
    assert movements == [("posted", 4_000_000), ("drawn", 1_500_000), ("released", 0)]


def test_security_for_a_charge_stays_until_the_charge_is_paid(year, statement):
    year.post(-1_000_000)
    with refused("bad_security"):
        year.post(-1)
    year.send(RecordPayment(statement, cents(-3_000_000), "all"))
    year.post(-3_000_000)
    assert year.security("held") == (0,)


def test_security_stays_while_the_charge_is_not_yet_invoiced(year):
    year.activate(3_000_000)
    year.terminate()
    with refused("bad_security"):
        year.post(-1)
