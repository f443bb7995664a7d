"""One register for every market."""

from contextlib import closing

import pytest

from gatebook.domain.capacity.projects.plans import AcceptPlan
from gatebook.domain.capacity.projects.security import RecordSecurity, SecurityForm
from gatebook.domain.capacity.projects.termination import TerminateProject, TerminationCause
from gatebook.projections.database import Database
from tests.awarded_year import awarded_year
from tests.projections.reading import Reader

TERMINATE = TerminateProject("CP1", TerminationCause.ADMINISTRATIVE, "It will not be built.")


@pytest.fixture
def year(tmp_path):
    year = awarded_year(tmp_path)
    with year.log:
        yield year


@pytest.fixture
def read(year, new_url):
    with closing(Reader(year, new_url())) as reader:
        yield reader


def activate(year):
    year.send(AcceptPlan("CP1"), by="derry")
    year.send(RecordSecurity("CP1", 1_000_000_000, SecurityForm.CASH, "BANK-1"))


def sql(url, text):
    with closing(Database(url, writable=False)) as database, database.reading() as connection:
        return connection.exec_driver_sql(text).all()


def test_an_award_covers_its_year_and_is_pending_if_it_is_for_new_capacity(read):
    assert read("register", "kind unit mw clearing_price trade status") == [
        ("award", "cork-gas", 100, 50_000, "C1", "active"),
        ("award", "derry-gas", 50, 50_000, "C2", "pending"),
    ]
    assert set(read("register", "market day period starts_at ends_at")) == {
        ("capacity", "2018-10-01", None, "2018-09-30T22:00:00Z", "2019-09-30T22:00:00Z")
    }
    assert sql(read.url, "SELECT * FROM dassa_register") == []


def test_a_pending_line_becomes_active_and_keeps_its_past_across_a_restart(year, read):
    before = read.catch_up()
    activate(year)
    with closing(Reader(year, read.url)) as restarted:
        assert restarted("register", "status", trade="C2") == [("active",)]
        assert restarted("register", "status", trade="C2", at_seq=before) == [("pending",)]


@pytest.mark.parametrize("status", ["pending", "active"])
def test_a_termination_takes_the_volume_back_with_the_status_of_its_trade(year, read, status):
    if status == "active":
        activate(year)
    year.send(TERMINATE)

    assert read("register", "kind mw zone clearing_price status", trade="C2") == [
        ("award", 50, "NI", 50_000, status),
        ("termination", -50, "NI", 50_000, status),
    ]


def test_dassas_lines_are_active_for_their_period_and_keep_their_sql_name(busy):
    lines = busy("register", "unit trade")
    named = sql(busy.url, "SELECT unit, trade FROM dassa_register ORDER BY first_seq, ordinal")

    assert lines
    assert named == lines
    assert set(busy("register", "market status starts_at ends_at", period="39")) == {
        ("dassa", "active", "2027-01-12T18:00:00Z", "2027-01-12T18:30:00Z")
    }


def test_views_from_when_the_sql_name_was_a_table_are_made_anew(day, new_url):
    day.award("cork-gas", mw=10)
    day.publish()
    with closing(Reader(day, url := new_url())) as reader:
        reader.catch_up()
        with closing(Database(url, writable=True)) as database, database.writing() as connection:
            connection.exec_driver_sql("DROP VIEW dassa_register")
            connection.exec_driver_sql("CREATE TABLE dassa_register (unit TEXT)")
            connection.exec_driver_sql("UPDATE checkpoint SET layout = 'older'")
        reader.catch_up()

    assert sql(url, "SELECT unit FROM dassa_register") == [("cork-gas",)]
