from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import inspect

from gatebook.domain.shared.units import UnitRegistered
from gatebook.domain.venue import EVENTS
from gatebook.projections import projector
from gatebook.projections.catalogue import HANDLERS
from gatebook.projections.database import BusyError, Database, sqlite_url
from gatebook.projections.projector import ProjectionError, Projector
from gatebook.projections.queries import Query, Views
from tests.projections.reading import Reader, everything
from tests.trading_day import TradingDay


def execute(url, *statements):
    with closing(Database(url, writable=True)) as database, database.writing() as connection:
        for statement in statements:
            connection.exec_driver_sql(statement)
        return inspect(connection).get_table_names()


def test_every_event_is_handled_or_declared_to_change_no_view():
    assert set(HANDLERS) == set(EVENTS.values())


def test_a_failing_handler_stops_the_projector_and_nothing_is_skipped(day, read, monkeypatch):
    before = read.catch_up()
    day.unit("cork-wind")
    with monkeypatch.context() as patch:
        patch.setitem(HANDLERS, UnitRegistered, [lambda store, event: 1 / 0])
        for _ in range(2):
            with pytest.raises(
                ProjectionError, match=f"unit_registered event of entry {before + 3}"
            ):
                read.catch_up()
        assert read.views.seq() == before

    assert read("units", "unit") == [("cork-wind",)]
    assert read("organisations", "organisation") == [("system-operator",), ("cork",)]


def test_an_event_that_no_module_knows_stops_the_projector(day, read, monkeypatch):
    read.catch_up()
    day.unit("cork-wind")
    monkeypatch.delitem(HANDLERS, UnitRegistered)

    with pytest.raises(ProjectionError, match="unit_registered"):
        read.catch_up()


def test_tables_of_another_layout_are_made_anew_and_no_others_are_dropped(day, read):
    day.unit("cork-wind")
    read.catch_up()
    execute(
        read.url,
        "CREATE TABLE retired (x INTEGER)",
        "CREATE TABLE my_notes (x INTEGER)",
        "ALTER TABLE units DROP COLUMN zone",
        "UPDATE checkpoint SET layout = 'older', tables = tables || ' retired'",
    )
    assert read.views.seq() == 0

    assert read("units", "unit zone") == [("cork-wind", "IE")]
    assert {"retired", "my_notes"} & set(execute(read.url)) == {"my_notes"}


@pytest.mark.parametrize("units", [[], ["sligo-gas"], ["sligo-gas", "ennis-gas"]])
def test_views_of_another_history_are_made_anew(day, read, tmp_path_factory, units):
    day.unit("cork-wind")
    read.catch_up()
    other = TradingDay(tmp_path_factory.mktemp("other"))
    for unit in units:
        other.unit(unit)

    with other.log, closing(Reader(other, read.url)) as read_other:
        assert read_other("units", "unit") == [(unit,) for unit in units]


def test_a_projector_does_not_trust_its_memory_after_another_has_written(day, read):
    day.award("cork-gas", mw=10)
    day.sell("cork-gas", mw=10, price=1)
    read.catch_up()
    day.buy("sligo-wind", mw=3, price=1)
    with closing(Reader(day, read.url)) as another:
        another.catch_up()
    day.buy("sligo-wind", mw=3, price=1)

    assert read("book", "mw") == [(4,)]
    assert read("positions", "mw") == [(4,), (6,)]


def test_projectors_that_race_write_each_entry_once(busy, new_url, monkeypatch):
    monkeypatch.setattr(projector, "BATCH_SIZE", 5)
    url = new_url()

    def catch_up(_):
        with closing(Projector(url, busy.day.log)) as racer:
            return racer.catch_up()

    with ThreadPoolExecutor(3) as threads:
        assert set(threads.map(catch_up, range(3))) == {busy.views.seq()}
    with closing(Views(url)) as views:
        for seq in (None, 150, 200):
            assert everything(views, seq) == everything(busy.views, seq)


def test_a_writer_holds_up_no_reader_and_no_projector_with_nothing_to_do(day, read, monkeypatch):
    seq = read.catch_up()
    monkeypatch.setattr(projector, "PATIENCE_SECONDS", 0)
    with closing(Database(read.url, writable=True)) as database, database.writing() as connection:
        connection.exec_driver_sql("UPDATE zones SET currency = currency")

        assert read.catch_up() == seq
        assert read("zones", "zone") == [("IE",), ("NI",)]
        day.unit("cork-wind")
        with pytest.raises(BusyError):
            read.catch_up()


def test_a_stream_holds_up_no_writer_and_stays_at_its_own_moment(day, read):
    day.unit("cork-wind")
    read.catch_up()
    with read.views.stream(Query("units"), None) as stream:
        day.unit("sligo-gas")

        assert read.catch_up() > stream.seq
        assert [row[0] for row in stream.rows] == ["cork-wind"]


def test_progress_is_told_of_each_batch(busy, new_url, monkeypatch):
    monkeypatch.setattr(projector, "BATCH_SIZE", 100)
    told = []
    with closing(Projector(new_url(), busy.day.log)) as fresh:
        fresh.catch_up(told.append)

    assert len(told) > 3
    assert told == sorted(set(told))
    assert told[-1] == busy.views.seq()


def test_a_path_may_hold_what_a_url_may_not(day, tmp_path):
    path = tmp_path / "50% of #1?.sqlite"
    with closing(Reader(day, sqlite_url(path))) as read:
        assert len(read("zones")) == 2
    assert path.is_file()
