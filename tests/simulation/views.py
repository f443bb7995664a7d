"""The real projector, following the simulated venue."""

from contextlib import closing

from gatebook.projections.catalogue import VIEWS
from gatebook.projections.database import sqlite_url
from gatebook.projections.projector import Projector
from gatebook.projections.queries import Query, Views
from tests.simulation.violations import require, require_same


class Projected:
    """It lives as long as one engine does. The next finds the tables, and nothing in memory."""

    def __init__(self, path, log):
        self._path, self._log = path, log
        self._projector, self._views = Projector(sqlite_url(path), log), Views(sqlite_url(path))

    def close(self):
        self._projector.close()
        self._views.close()

    def catch_up(self, history):
        seq = self._projector.catch_up()
        require(seq == history.head.seq, "the projector reaches the log's end", seq)

    def rows(self, view, columns, **filters):
        page = self._views.query(Query(view, filters), None)
        places = [page.columns.index(name) for name in columns.split()]
        return [tuple(row[place] for place in places) for row in page.rows]

    def compare_with_rebuilt(self, history):
        with closing(Projected(self._path.with_name("rebuilt.sqlite"), self._log)) as rebuilt:
            rebuilt.catch_up(history)
            for name in VIEWS:
                rule = f"the view {name} is the same when it is rebuilt"
                require_same(self._numbered(name), rebuilt._numbered(name), rule)

    def _numbered(self, view):
        return dict(enumerate(self._views.query(Query(view), None).rows))
