from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from gatebook.domain.messages import Role
from gatebook.domain.parties import User
from gatebook.projections.catalogue import VIEWS
from gatebook.projections.queries import Query, Views
from tests.projections.markets import FILLED_BY_DASSA
from tests.trading_day import refused

PUBLIC = {
    "tape",
    "book",
    "bid_stack",
    "auctions",
    "results",
    "shortfalls",
    "scarcities",
    "requirements",
    "halts",
    "trading_limits",
    "rules",
    "zones",
    "runs",
    "months",
    "exchange_rates",
    "final_assignments",
    "conditions",
}
OVERSEERS_ONLY = {"log", "clearings"}
CORK = User("cork", "cork", Role.PARTICIPANT)


def parties_to(row):
    return {
        row.get(name) for name in ("organisation", "buyer", "seller", "proposer", "counterparty")
    }


def may_see(role, view):
    if role in (Role.OPERATOR, Role.AUDITOR, Role.REGULATOR):
        return "all"
    if role in (Role.WORKER, Role.SYSTEM, Role.WEB) or view in OVERSEERS_ONLY:
        return "none"
    if role in (Role.PARTICIPANT, Role.NETWORK):
        return "all" if view in PUBLIC else "own"
    if view in ("users", "credentials", "notices", "personal_data"):
        return "own"
    return "none" if view == "bids" else "all"


@pytest.fixture(scope="module")
def moments(busy):
    """The last trade, when every view has rows, and the present."""
    return busy("trades", "seq")[-1][0], busy.views.seq()


@pytest.mark.parametrize("view", FILLED_BY_DASSA)
def test_each_role_sees_what_is_its_to_see_and_no_more(busy, moments, view):
    assert any(busy(view, at_seq=seq) for seq in moments)
    for role in Role:
        viewer = User("someone", "cork" if role is Role.PARTICIPANT else "system-operator", role)
        for seq in moments:
            if may_see(role, view) == "none":
                with refused("not_permitted"):
                    busy(view, viewer=viewer, at_seq=seq)
                with refused("not_permitted"), busy.views.stream(Query(view, seq=seq), viewer):
                    pass
                continue
            expected = busy(view, at_seq=seq)
            if may_see(role, view) == "own":
                expected = [
                    row
                    for row in expected
                    if viewer.organisation in parties_to(row)
                    or (view == "line_limits" and row["zone"])
                    or (view == "notices" and not row["organisation"])
                ]
                for row in expected if view == "trades" else ():
                    row |= {
                        f"{side}_order": None
                        for side in ("buyer", "seller")
                        if row[side] != viewer.organisation
                    }
            assert busy(view, viewer=viewer, at_seq=seq) == expected


@pytest.mark.parametrize("name", [name for name in VIEWS if name not in FILLED_BY_DASSA])
def test_any_other_view_is_closed_to_machines_and_can_be_asked_for_by_those_it_admits(busy, name):
    """What its rows hold is for its market's tests."""
    access = VIEWS[name].access
    assert not any(map(access.admits, (Role.WORKER, Role.SYSTEM, Role.WEB)))
    for role in filter(access.admits, Role):
        assert busy(name, viewer=User("someone", "cork", role), at_seq=200) == []


@pytest.mark.parametrize("view", sorted(PUBLIC))
def test_a_public_view_names_no_participant(busy, moments, view):
    shown = repr([busy(view, at_seq=seq) for seq in moments])
    assert not any(name in shown for name in ("cork", "galway", "belfast", "derry"))


def test_a_filter_cannot_reach_what_the_viewer_may_not_see(busy):
    theirs = next(row["seller_order"] for row in busy("trades", buyer="cork", kind="book"))

    assert busy("trades", seller_order=theirs)
    assert busy("trades", viewer=CORK, seller_order=theirs) == []
    assert busy("bids", viewer=CORK, organisation="galway") == []
    assert busy("positions", viewer=CORK, unit="galway-gas") == []


@pytest.mark.parametrize("view", FILLED_BY_DASSA)
def test_any_value_that_a_view_shows_can_be_used_as_a_filter(busy, moments, view):
    seq = next(seq for seq in moments if busy(view, at_seq=seq))
    rows = busy(view, at_seq=seq)
    for column, value in rows[-1].items():
        alike = (None, "") if value in (None, "") else (value,)
        query = Query(view, {column: "" if value is None else str(value)}, seq)
        assert busy.views.query(query, None).rows == [
            tuple(row.values()) for row in rows if row[column] in alike
        ]


def test_pages_fit_together_into_what_a_stream_gives(busy):
    with busy.views.stream(Query("register"), None) as stream:
        whole = list(stream.rows)
    pages = [
        busy.views.query(Query("register", limit=7, offset=offset), None)
        for offset in range(0, len(whole), 7)
    ]

    assert [row for page in pages for row in page.rows] == whole
    assert [page.more for page in pages] == [True] * (len(pages) - 1) + [False]
    assert not busy.views.query(Query("register", limit=len(whole)), None).more


@pytest.mark.parametrize(
    ("query", "code"),
    [
        (Query("ledger"), "unknown_view"),
        (Query("register", {"colour": "red"}), "unknown_filter"),
        (Query("register", {"to_seq": "1"}), "unknown_filter"),
        (Query("register", {"period": "evening"}), "bad_filter"),
        (Query("register", {"period": "9" * 30}), "bad_filter"),
        (Query("register", {"day": "2027-02-30"}), "bad_filter"),
        (Query("register", {"mw": "NaN"}), "bad_filter"),
        (Query("register", {"mw": "0.0001"}), "bad_filter"),
        (Query("register", {"known_at": "2027-01-11T13:50"}), "bad_filter"),
        (Query("register", {"kind": "gift"}), "bad_filter"),
        (Query("register", {"unit": "\0"}), "bad_filter"),
        (Query("register", {"unit": "\udc80"}), "bad_filter"),
        (Query("trades", {"recalled": "maybe"}), "bad_filter"),
        (Query("register", seq=10**6), "beyond_the_end"),
        (Query("register", seq=-1), "bad_query"),
        (Query("register", limit=-1), "bad_query"),
        (Query("register", offset=2**63), "bad_query"),
        (Query("register", seq=1, as_of=1), "bad_query"),
    ],
)
def test_a_query_that_cannot_be_answered_is_refused_with_its_ground(busy, query, code):
    with refused(code):
        busy.views.query(query, None)


def test_a_name_that_looks_like_sql_stays_text(day, read):
    name = day.unit("cork-'; DROP TABLE units; -- %s :x")

    assert read("units", "unit", unit=name) == [(name,)]
    assert read("units", unit="' OR ''='") == []


def test_views_that_have_never_been_built_are_empty(new_url):
    with closing(Views(new_url())) as views:
        page = views.query(Query("zones"), None)

        assert (views.seq(), page.seq, page.columns, page.rows) == (0, 0, ["zone", "currency"], [])


def test_threads_can_share_the_views(busy):
    queries = [Query("positions", seq=seq) for seq in range(150, 230)]
    with ThreadPoolExecutor(8) as threads:
        pages = list(threads.map(lambda query: busy.views.query(query, None), queries))

    assert pages == [busy.views.query(query, None) for query in queries]
