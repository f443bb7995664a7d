import json
import os
import shutil

import pytest
from structlog.testing import capture_logs

from gatebook.adapters.cli.main import run
from gatebook.projections.catalogue import VIEWS
from tests.trading_day import DAY, TradingDay


@pytest.fixture
def day(tmp_path):
    """A summer's day, when Irish time is an hour ahead of UTC. 4 MW are traded at 15:00."""
    day = TradingDay(tmp_path, "2027-07-11 09:00", DAY.replace(month=7))
    day.award("cork-gas", mw=10)
    day.at("2027-07-11 15:00")
    day.sell("cork-gas", mw=4, price=1)
    day.buy("sligo-wind", mw=4, price=1)
    day.save()
    with day.log:
        yield day


@pytest.fixture
def show(day, capsys):
    def call(*arguments, folder=day.directory.path):
        capsys.readouterr()
        with capture_logs():
            assert run(["show", *arguments, "--dir", str(folder), "--format", "json"]) == 0
        return json.loads(capsys.readouterr().out)

    return call


def held(result):
    return [(row["unit"], row["mw"]) for row in result["rows"]]


def test_show_catches_up_with_a_log_that_is_being_written(day, show):
    assert held(show("positions")) == [("cork-gas", "6"), ("sligo-wind", "4")]
    day.sell("cork-gas", mw=6, price=1)
    day.buy("sligo-wind", mw=6, price=1)
    day.save()

    result = show("positions")

    assert held(result) == [("cork-gas", "0"), ("sligo-wind", "10")]
    assert int(result["seq"]) == day.state.core.seq


@pytest.mark.parametrize(
    ("moment", "units"),
    [
        ("2027-07-11T14:59", 1),
        ("2027-07-11 15:00", 2),
        ("2027-07-11T14:00Z", 2),
        ("2027-07-11T15:59+02:00", 1),
        ("2020-01-01", 0),
    ],
)
def test_a_time_without_an_offset_is_the_venues_local_time(show, moment, units):
    assert len(show("positions", "--as-of", moment)["rows"]) == units


def test_an_entry_can_be_named_by_its_number(day, show):
    assert held(show("positions", "--seq", str(day.state.core.seq - 1))) == [("cork-gas", "10")]


def test_rows_can_be_filtered_and_limited(show):
    sold = [("cork-gas", "-4")]

    assert held(show("register", "--where", "unit=cork-gas", "kind=sell")) == sold
    assert held(show("register", "--where", "unit=cork-gas", "--where", "kind=sell")) == sold
    assert held(show("register", "--limit", "1")) == [("cork-gas", "10")]


def test_the_views_are_listed_when_none_is_named(show):
    assert [row["view"] for row in show()["views"]] == list(VIEWS)


def test_a_read_only_copy_is_shown_and_left_as_it_is(day, show, tmp_path_factory, monkeypatch):
    day.log.close()
    copy = shutil.copytree(day.directory.path, tmp_path_factory.mktemp("copy") / "venue")
    copy.chmod(0o555)
    if os.access(copy, os.W_OK):
        # Permissions do not bind the superuser.
        monkeypatch.setattr(os, "access", lambda path, mode: path != copy)

    assert len(show("positions", folder=copy)["rows"]) == 2
    assert [path.name for path in copy.iterdir()] == ["log.sqlite"]


def test_damaged_views_do_not_keep_the_log_from_being_read(day, show):
    day.directory.views.write_bytes(b"not a database" * 100)

    assert len(show("positions")["rows"]) == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("ledger", "There is no view 'ledger'"),
        ("book --as-of 2027-10-31T01:30", "happens twice in Europe/Dublin"),
        ("book --as-of 2027-03-28T01:30", "never happens in Europe/Dublin"),
        ("book --as-of teatime", "is not a time"),
        ("book --as-of 0001-01-01", "outside the range"),
        ("book --as-of 2027-07-11 --seq 3", "not both"),
        ("book --seq 9999", "There is no entry 9999"),
        ("book --where side", "COLUMN=VALUE"),
        ("book --where side=buy side=sell", "two values"),
        ("book --where side=bid", "one of buy, sell"),
        ("book --where unit=cork-gas", "has no column 'unit'"),
        ("book --limit -1", "limit must be"),
    ],
)
def test_unusable_input_gives_status_2_and_its_cause(day, capsys, arguments, cause):
    assert run(["show", *arguments.split(), "--dir", str(day.directory.path)]) == 2
    assert cause in capsys.readouterr().err
