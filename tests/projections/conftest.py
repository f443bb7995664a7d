from contextlib import closing

import pytest

from gatebook.projections.database import sqlite_url
from tests.projections.busy_day import play, register_and_settle
from tests.projections.reading import Reader
from tests.trading_day import TradingDay


@pytest.fixture(scope="session")
def new_url(tmp_path_factory):
    """Gives the address of an empty database."""
    return lambda: sqlite_url(tmp_path_factory.mktemp("views") / "views.sqlite")


@pytest.fixture
def read(day, new_url):
    """Reads the views of the `day`, brought up to date."""
    with closing(Reader(day, new_url())) as reader:
        yield reader


@pytest.fixture(scope="session")
def busy(tmp_path_factory, new_url):
    """Reads the views of a day that is over, and whose month is settled and closed."""
    day = TradingDay(tmp_path_factory.mktemp("busy"))
    play(day, seed=1)
    register_and_settle(day)
    with day.log, closing(Reader(day, new_url())) as reader:
        reader.catch_up()
        yield reader
