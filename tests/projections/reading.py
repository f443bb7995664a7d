"""A venue's views, as tests like to read them."""

from contextlib import closing
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import make_url

from gatebook.domain.venue import MARKETS
from gatebook.projections.catalogue import VIEWS
from gatebook.projections.checkpoint import start_afresh
from gatebook.projections.database import Database, sqlite_url
from gatebook.projections.projector import Projector
from gatebook.projections.queries import Query, Views


@cache
def _empty_tables():
    """A database file's bytes. Copying them takes a tenth as long as making the tables."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "views.sqlite")
        with closing(Database(sqlite_url(path), writable=True)) as views, views.writing() as tables:
            start_afresh(tables)
        return path.read_bytes()


class Reader:
    def __init__(self, day, url):
        if url.startswith("sqlite") and not (path := Path(make_url(url).database)).exists():
            path.write_bytes(_empty_tables())
        self.day, self.url = day, url
        self.projector, self.views = Projector(url, day.log), Views(url)

    def close(self):
        self.projector.close()
        self.views.close()

    def catch_up(self):
        self.day.save()
        return self.projector.catch_up()

    def __call__(self, view, columns="", viewer=None, at_seq=None, **filters):
        """Rows as dictionaries or, if columns are named, as tuples of those."""
        if self.day.engine.sequencer.unsealed or at_seq is None:
            self.catch_up()
        page = self.views.query(Query(view, filters, at_seq), viewer)
        rows = [dict(zip(page.columns, row, strict=True)) for row in page.rows]
        return [tuple(row[name] for name in columns.split()) for row in rows] if columns else rows


def views_of(market):
    """Its own and the shared ones. DASSA's have no prefix."""
    others = tuple(f"{each}_" for each in MARKETS if each != market)
    return [name for name in VIEWS if not name.startswith(others)]


def everything(views, seq=None, market="dassa"):
    return {name: views.query(Query(name, seq=seq), None) for name in views_of(market)}
