from contextlib import closing
from types import SimpleNamespace

import pytest

from gatebook.engine.log import Log
from gatebook.engine.snapshots import restore
from gatebook.projections.database import sqlite_url
from gatebook.projections.projector import Projector
from gatebook.projections.queries import Views
from tests.simulation.simulation import record


@pytest.fixture(scope="session")
def venue(tmp_path_factory):
    """One with every market open, which has passed each market's checker through its crashes."""
    folder = tmp_path_factory.mktemp("together")
    record(folder, seed=3, commands=1800, market="together")
    url = sqlite_url(folder / "views.sqlite")
    with Log(folder / "log.sqlite") as log:
        with closing(Projector(url, log)) as projector:
            projector.catch_up()
        users = restore(log).venue.core.parties.users
        with closing(Views(url)) as views:
            entries = list(log.entries())
            yield SimpleNamespace(folder=folder, log=log, entries=entries, users=users, views=views)
