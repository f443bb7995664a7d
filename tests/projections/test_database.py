"""The views are the same on PostgreSQL as on SQLite."""

from contextlib import closing

import pytest

from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.settings import Settings
from gatebook.projections import projector
from gatebook.projections.database import BusyError, Database
from gatebook.projections.queries import Query
from tests.projections.reading import Reader, everything
from tests.servers import throwaway_database


@pytest.fixture
def url(tmp_path_factory):
    directory = VenueDirectory(tmp_path_factory.mktemp("postgresql"))
    with throwaway_database() as database_url:
        Settings(0, database_url=database_url).save(directory)
        yield directory.views_url


def test_every_view_of_a_busy_day_is_as_on_sqlite_for_each_viewer_and_moment(
    busy, url, monkeypatch
):
    monkeypatch.setattr(projector, "BATCH_SIZE", 500)
    with closing(Reader(busy.day, url)) as reader:
        last = reader.catch_up()
        expected = everything(busy.views)

        assert sum(len(page.rows) for page in expected.values()) > 100
        assert everything(reader.views) == expected
        assert everything(reader.views, last // 2) == everything(busy.views, last // 2)
        users = busy.day.state.core.parties.users.values()
        participant = next(user for user in users if user.role == "participant")
        for view in ("trades", "orders", "register", "statements"):
            query = Query(view, limit=7, offset=1)
            assert reader.views.query(query, participant) == busy.views.query(query, participant)


def test_views_that_are_not_this_logs_are_made_anew(day, url):
    with closing(Reader(day, url)) as reader:
        day.unit("cork-wind")
        reader.catch_up()
        with closing(Database(url, writable=True)) as database, database.writing() as connection:
            connection.exec_driver_sql("UPDATE checkpoint SET hash = '00'")
            connection.exec_driver_sql("DELETE FROM units")

        assert reader("units", "unit") == [("cork-wind",)]


def test_writers_take_turns_and_a_reader_sees_one_moment(url):
    with closing(Database(url, writable=True)) as database:
        with database.writing() as first:
            first.exec_driver_sql("CREATE TABLE marks (mark INTEGER)")
            with pytest.raises(BusyError), database.writing():
                pass
        with database.reading() as reader:
            before = reader.exec_driver_sql("SELECT count(*) FROM marks").scalar()
            with database.writing() as second:
                second.exec_driver_sql("INSERT INTO marks VALUES (1)")

            assert (before, reader.exec_driver_sql("SELECT count(*) FROM marks").scalar()) == (0, 0)
