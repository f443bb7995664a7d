"""The documented tables keep their answers, however narrowly their rows are stored."""

from collections import Counter, defaultdict
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path

import pytest
from msgspec import to_builtins
from sqlalchemy import BigInteger, literal, make_url, select, text

from benchmarks.flow import EVERY_BOOK, new_venue, order_flow, submissions
from gatebook.domain.compiled import COMPILED
from gatebook.domain.dassa.recalls import RecallTrade
from gatebook.domain.messages import Role
from gatebook.domain.parties import User
from gatebook.domain.quantities import MONEY, MW
from gatebook.engine.log import Log
from gatebook.projections import projector, writer
from gatebook.projections.catalogue import HISTORIES, VIEWS
from gatebook.projections.checkpoint import CHECKPOINT, sql_views
from gatebook.projections.database import Database
from gatebook.projections.derived import decimal_text
from gatebook.projections.projector import Projector
from gatebook.projections.queries import Query
from gatebook.projections.selection import selection
from gatebook.replay.rebuilding import rebuild_views
from gatebook.replay.stored_views import check_views
from gatebook.replay.verdicts import Coverage
from tests.projections.plain_tables import PlainTables
from tests.projections.reading import Reader
from tests.servers import throwaway_database

ENCODED = [each for each in HISTORIES if each.dictionaries]


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, new_url):
    if request.param == "sqlite":
        yield new_url()
    else:
        with throwaway_database() as address:
            yield address.replace("postgresql:", "postgresql+psycopg:")


@pytest.fixture(scope="module")
def flow_log(tmp_path_factory):
    """The benchmarks' flow in two books, with a commit for each ten commands."""
    engine = new_venue(tmp_path_factory.mktemp("flow"), EVERY_BOOK[:2])
    for number, each in enumerate(submissions(engine, order_flow(3000), EVERY_BOOK[:2]), 1):
        engine.sequencer.submit(*each)
        if not number % 10:
            engine.sequencer.commit()
    with engine.sequencer.log as log:
        yield log


@contextmanager
def connected(url):
    with closing(Database(url, writable=True)) as database, database.writing() as connection:
        yield connection


def project(url, log):
    with closing(Projector(url, log)) as fresh:
        fresh.catch_up()


def rows_in(connection, table, order="first_seq, ordinal, from_seq"):
    rows = connection.exec_driver_sql(f"SELECT * FROM {table} ORDER BY {order}")
    return to_builtins([row._asdict() for row in rows])


def check_against_plain_tables(url, log):
    plain, ordinals, numbers = PlainTables(log.entries()), defaultdict(set), defaultdict(list)
    with connected(url) as connection:
        tables = {each.name: rows_in(connection, each.name) for each in HISTORIES}
    for name, rows in tables.items():
        for row in rows:
            ordinals[row["first_seq"]].add((row.pop("ordinal"), name))
    for row in tables["notices"]:
        numbers[row["first_seq"]].append(row.pop("notice"))
    tables["notices"] = [row for row in tables["notices"] if row["topic"] == "trade"]

    for seq, used in ordinals.items():
        assert [ordinal for ordinal, _ in sorted(used)] == list(range(1, len(used) + 1)), seq
        assert min(used) == (1, "log_entries")
    for seq, names in numbers.items():
        assert names == [f"N{seq}.{number + 1}" for number in range(len(names))]
    for name in (each.name for each in ENCODED):
        found, expected = tables[name], to_builtins(plain.versions(name))
        if name == "dassa_holdings":
            # The rows that one trade opens are in no documented order.
            found, expected = (
                Counter(frozenset(row.items()) for row in rows) for rows in (found, expected)
            )
        assert expected
        assert found == expected, name
    return tables


def test_a_busy_days_tables_hold_every_version_that_plain_ones_do(busy, url, monkeypatch):
    monkeypatch.setattr(projector, "BATCH_SIZE", 100)
    project(url, busy.day.log)

    tables = check_against_plain_tables(url, busy.day.log)

    lines_a_trade = Counter(row["trade"] for row in tables["register"] if row["kind"] == "buy")
    assert {1, 2} <= set(lines_a_trade.values())
    assert any(row["recalled"] for row in tables["dassa_trades"])
    assert any(row["price_cents"] is None for row in tables["dassa_trades"])


def test_the_order_flows_tables_hold_every_version_that_plain_ones_do(flow_log, url, monkeypatch):
    monkeypatch.setattr(projector, "BATCH_SIZE", 2000)
    project(url, flow_log)

    tables = check_against_plain_tables(url, flow_log)

    assert {0, 1, 2} <= {row["body"].count("\n") for row in tables["notices"]}


def test_a_sweep_of_many_orders_and_its_recall_in_the_same_batch(day, read):
    day.award("cork-gas", mw=20)
    for _ in range(12):
        day.sell("cork-gas", mw="0.125", price="-0.05")
    day.buy("sligo-wind", mw=2, price=1)
    day.send(RecallTrade("T3", "A slip of the finger."))
    read.catch_up()

    tables = check_against_plain_tables(read.url, day.log)

    assert [row["body"].splitlines()[-1] for row in tables["notices"]] == ["And 2 more."] * 2


def stored(url):
    with connected(url) as connection:
        tables = (table for each in ENCODED for table in each.tables)
        return {each.name: rows_in(connection, each.name, "1, 2, 3") for each in tables}


def test_what_is_stored_depends_on_the_log_alone(flow_log, new_url, monkeypatch):
    project(whole := new_url(), flow_log)
    monkeypatch.setattr(projector, "BATCH_SIZE", 1)
    monkeypatch.setattr(writer, "COMPILED", False)
    project(piecemeal := new_url(), flow_log)

    assert stored(piecemeal) == stored(whole)


@pytest.mark.skipif(not COMPILED, reason="It tests the compiled encoder.")
def test_the_compiled_encoder_reads_no_row_of_another_type():
    encoder = writer.CompiledEncoder(ENCODED[0].row, [(["first_seq"], None)])

    with pytest.raises(TypeError, match="is not a"):
        encoder.cells([object()])


def test_sql_writes_decimals_as_people_read_them(url):
    written = {
        MW: {0: "0", 1: "0.001", 120: "0.12", 10_000: "10", 100_500: "100.5", -1500: "-1.5"},
        MONEY: {0: "0.00", -5: "-0.05", 150: "1.50", 10**14 - 1: "999999999999.99"},
    }
    with connected(url) as connection:
        for scale, texts in written.items():
            cells = (decimal_text(scale, literal(count, BigInteger)) for count in texts)

            assert list(connection.execute(select(*cells)).one()) == list(texts.values())


def test_a_participants_pages_are_its_share_of_all_the_rows(busy, url):
    def is_corks(row):
        owners = (row.get("buyer"), row.get("seller"), row.get("organisation"))
        return "cork" in owners or ("notice" in row and row["organisation"] == "")

    with closing(Reader(busy.day, url)) as reader:
        reader.catch_up()
        for view in ("orders", "trades", "register", "notices"):
            own = [row["seq"] for row in busy(view) if is_corks(row)]
            for descending, expected in ((False, own), (True, own[::-1])):
                query = Query(view, limit=6, offset=2, descending=descending)
                page = reader.views.query(query, User("cork", "cork", Role.PARTICIPANT))

                assert ([row[0] for row in page.rows], page.more) == (expected[2:8], True)


@pytest.mark.parametrize(
    ("view", "organisation", "filters"),
    [
        *((view, "cork", {}) for view in ("orders", "trades", "register", "notices")),
        *((view, None, {"day": "2027-01-12"}) for view in ("orders", "trades", "register")),
        *(("register", None, {name: "x"}) for name in ("unit", "service", "trade")),
        *((view, None, {"seq": "5..9"}) for view in ("notices", "log")),
    ],
)
def test_a_page_is_found_by_an_index_and_needs_no_whole_sort(busy, view, organisation, filters):
    rows = selection(VIEWS[view], organisation, *filters.items(), limit=10)
    with connected(busy.url) as connection:
        sql = rows.compile(connection, compile_kwargs={"literal_binds": True})
        steps = [row[3] for row in connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {sql}")]

    assert {step.split()[0] for step in steps if "_rows" in step} == {"SEARCH"}
    assert "USE TEMP B-TREE FOR ORDER BY" not in steps


def findings(url, log):
    coverage = Coverage()
    check_views(url if "postgresql" in url else Path(make_url(url).database), log, coverage, None)
    return [each.problem for each in coverage.findings]


def test_verify_finds_an_sql_view_that_hides_rows_and_a_rebuild_mends_it(busy, url):
    project(url, busy.day.log)
    assert findings(url, busy.day.log) == []
    with connected(url) as connection:
        query = sql_views(connection.dialect.name)["dassa_trades"]
        connection.exec_driver_sql("DROP VIEW dassa_trades")
        connection.exec_driver_sql(f"CREATE VIEW dassa_trades AS {query} WHERE trade != 'T2'")

    assert findings(url, busy.day.log) == [
        "The SQL view dassa_trades is not as this version defines it."
    ]
    rebuild_views(url, busy.day.log)
    assert findings(url, busy.day.log) == []


@pytest.mark.parametrize("ahead", ["the log", "the views"])
def test_verify_takes_back_whichever_is_ahead(flow_log, url, tmp_path, ahead):
    with Log(tmp_path / "short.sqlite", writable=True) as short:
        for record in islice(flow_log.stored(), 100):
            short.append(record)
        projected, verified = (short, flow_log) if ahead == "the log" else (flow_log, short)
        project(url, projected)

        assert findings(url, verified) == []


def test_views_from_when_every_name_was_a_table_are_made_anew(busy, url):
    names = [each.name for each in ENCODED]
    with connected(url) as connection:
        for name in names:
            connection.execute(text(f"CREATE TABLE {name} (unit TEXT)"))
        connection.execute(text("CREATE VIEW dassa_register AS SELECT unit FROM register"))
        CHECKPOINT.create(connection)
        listed = " ".join(["dassa_register", *names])
        connection.execute(CHECKPOINT.insert().values((5, "00", "older", listed)))

    project(url, busy.day.log)

    check_against_plain_tables(url, busy.day.log)
