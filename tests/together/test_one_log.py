"""What is promised of any log holds for one that all the markets have written to."""

from contextlib import closing

from gatebook.domain.shared.runs import StatementIssued
from gatebook.domain.venue import MARKETS
from gatebook.engine.log import Log
from gatebook.engine.records import GENESIS, seal
from gatebook.projections.catalogue import VIEWS
from gatebook.projections.database import sqlite_url
from gatebook.projections.projector import Projector
from gatebook.projections.queries import Query, Views
from tests.servers import throwaway_database


def test_the_markets_number_their_statements_and_invoices_in_one_series(venue):
    issued = [e for entry in venue.entries for e in entry.events if type(e) is StatementIssued]
    invoices = [each.invoice for each in issued if each.invoice]

    assert len({each.market for each in issued}) >= len(MARKETS) - 1
    assert len({each.statement for each in issued}) == len(issued)
    assert invoices == [f"INV-{number:06}" for number in range(1, len(invoices) + 1)]


def test_the_past_of_every_view_is_what_a_log_cut_there_shows(venue, tmp_path):
    url = sqlite_url(tmp_path / "views.sqlite")
    with Log(tmp_path / "cut.sqlite", writable=True) as cut:
        cut.append(seal(venue.entries[: len(venue.entries) // 2], GENESIS))
        with closing(Projector(url, cut)) as projector:
            seq = projector.catch_up()

    with closing(Views(url)) as views:
        for name in VIEWS:
            assert views.query(Query(name), None) == venue.views.query(Query(name, seq=seq), None)


def test_postgresql_shows_what_sqlite_does(venue):
    earlier = len(venue.entries) // 2
    owners = {"capacity": "cork", "star": "ghent", "flex": "lee", "curtailment": "kendal"}
    with throwaway_database() as url:
        with closing(Projector(url, venue.log)) as projector:
            projector.catch_up()
        with closing(Views(url)) as views:
            for name, view in VIEWS.items():
                owner = venue.users[owners.get(name.split("_")[0], "cork")]
                viewer = owner if view.access.admits(owner.role) else None
                for asked in ((Query(name), None), (Query(name, seq=earlier), viewer)):
                    assert views.query(*asked) == venue.views.query(*asked), asked
