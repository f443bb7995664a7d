"""One contract for the log, on each store."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from threading import Barrier

import psycopg
import pytest

from gatebook.domain.shared.units import DefineZone
from gatebook.engine import stores
from gatebook.engine.log import FencedError, Log, LogUnavailableError
from gatebook.engine.records import Entry, Head, seal
from tests.servers import throwaway_database


@pytest.fixture(params=["sqlite", "postgresql"])
def where(request, tmp_path):
    if request.param == "sqlite":
        yield tmp_path / "log.sqlite"
    else:
        with throwaway_database() as url:
            yield url


@pytest.fixture
def open_log(where):
    with ExitStack() as stack:
        yield lambda writable=True: stack.enter_context(Log(where, writable=writable))


def record_after(head, size=1, text="x"):
    numbers = range(head.seq + 1, head.seq + 1 + size)
    return seal(
        [Entry(n, n, "operator", "", DefineZone(text), [], None) for n in numbers], head.hash
    )


def test_what_is_appended_is_read_back_whole_and_in_order_by_another_process(open_log):
    writer, reader = open_log(), open_log(writable=False)
    assert (reader.head(), list(reader.entries())) == (Head(), [])

    written = []
    for size, text in [(1, "a"), (3, "\0'\"\\{,}é"), (1, "b" * 1_000_000), *[(2, "c")] * 20]:
        written.append(record_after(writer.head(), size, text))
        writer.append(written[-1])

    assert list(reader.stored()) == written
    assert reader.head() == Head(45, written[-1].hash)
    assert [entry.seq for entry in reader.entries(3)] == list(range(3, 46))
    assert [entry.seq for entry in reader.record_at(3).entries] == [2, 3, 4]
    assert reader.record_at(46) is None
    assert reader.holds(Head(4, written[1].hash))
    assert not reader.holds(Head(4, written[0].hash))
    reader.check_storage()


def test_a_writer_that_has_been_overtaken_is_fenced_whether_or_not_it_writes(open_log):
    old, new = open_log(), open_log()
    old.append(record_after(Head()))
    head = old.head()
    old.check_is_last(head)
    new.append(winner := record_after(head, text="new"))

    with pytest.raises(FencedError, match="entry 2"):
        old.append(record_after(head, size=5, text="old"))
    with pytest.raises(FencedError, match="entry 2"):
        old.check_is_last(head)
    assert list(old.stored(1)) == [winner]


def test_of_writers_that_race_for_one_place_exactly_one_succeeds(open_log):
    logs, together = [open_log() for _ in range(4)], Barrier(4)

    def attempt(log, stored):
        together.wait()
        try:
            log.append(stored)
        except FencedError:
            return None
        return stored

    with ThreadPoolExecutor(4) as pool:
        for _ in range(5):
            head = logs[0].head()
            rivals = [record_after(head, text=name) for name in "abcd"]
            winners = list(filter(None, pool.map(attempt, logs, rivals)))
            assert winners == list(logs[0].stored(head.seq))
            assert len(winners) == 1


def test_a_commit_whose_acknowledgement_was_lost_succeeds_when_it_is_repeated(open_log):
    log, stored = open_log(), record_after(Head())
    log.append(stored)
    log.append(stored)

    assert list(log.stored()) == [stored]


def test_each_commit_is_synced_whatever_the_store_would_do_by_itself(where):
    if isinstance(where, str):
        with psycopg.connect(where, autocommit=True) as connection:
            connection.execute(
                f"ALTER DATABASE {connection.info.dbname} SET synchronous_commit=off"
            )
        where += ("&" if "?" in where else "?") + "options=-csynchronous_commit%3Doff"
        question, expected = "SHOW synchronous_commit", {"synchronous_commit": "on"}
    else:
        question, expected = "PRAGMA synchronous", {"synchronous": 2}

    with (
        Log(where, writable=True) as log,
        log._recorder.datastore.transaction(commit=False) as cursor,
    ):
        cursor.execute(question)
        assert dict(cursor.fetchone()) == expected


def test_a_connection_that_postgresql_drops_is_replaced():
    with throwaway_database() as url, Log(url, writable=True) as log:
        log.append(record_after(Head()))
        stored = record_after(log.head())
        with psycopg.connect(url) as connection:
            dropped = connection.execute(
                "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
                "WHERE datname = current_database() AND pid != pg_backend_pid() "
                "AND backend_type = 'client backend'"
            )
            assert dropped.fetchall()
        log.append(stored)

        assert log.head() == Head(2, stored.hash)


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://ann:hunter2@[unclosed/venue",
        "postgresql://ann:hunter2%zz@/venue",
        "postgresql://ann:hunter2@/venue?host={empty}",
        "postgresql:///venue?host={empty}&password=hunter2",
    ],
)
def test_a_database_that_cannot_be_opened_is_named_without_its_password(url, tmp_path):
    with pytest.raises(LogUnavailableError, match=r"Cannot open postgresql://.*venue") as caught:
        Log(url.format(empty=tmp_path))

    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize("page_bytes", [None, 4096])
def test_a_log_keeps_its_size_of_page_and_its_write_ahead_log_stays_short(tmp_path, page_bytes):
    path = tmp_path / "log.sqlite"
    if page_bytes:
        with closing(sqlite3.connect(path)) as earlier:
            earlier.executescript(f"PRAGMA page_size = {page_bytes}; PRAGMA journal_mode = WAL")

    with Log(path, writable=True) as log:
        for _ in range(60):
            log.append(record_after(log.head(), text="x" * 100_000))
        assert stores.sibling(path, "wal").stat().st_size < stores.CHECKPOINT_BYTES + 200_000

    with closing(sqlite3.connect(path)) as file:
        assert file.execute("PRAGMA page_size").fetchone() == (page_bytes or stores.PAGE_BYTES,)


def test_the_connection_that_appends_to_sqlite_syncs_each_commit_and_leaves_none_open(tmp_path):
    with Log(tmp_path / "log.sqlite", writable=True) as log:
        log.append(record_after(Head()))
        cursor = log._recorder._writer.sqlite_cursor

        assert not cursor.connection.in_transaction
        assert cursor.execute("PRAGMA synchronous").fetchone()[0] == 2

    with pytest.raises(LogUnavailableError, match="Cannot write"):
        log.append(record_after(Head(1)))
