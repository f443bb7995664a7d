"""Holding what is stored of the views against tables that were made afresh."""

from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import sqlalchemy
from sqlalchemy import Connection, Row, Select, Table, case, exists, func, inspect, select
from sqlalchemy.exc import SQLAlchemyError

from gatebook.engine.log import Log
from gatebook.projections import checkpoint
from gatebook.projections.catalogue import HISTORIES
from gatebook.projections.database import Database, ViewsUnavailableError, sqlite_url
from gatebook.projections.history import History
from gatebook.projections.projector import ProjectionError, Projector
from gatebook.replay.contrast import contrast
from gatebook.replay.evidence import reading_views
from gatebook.replay.verdicts import Coverage, Finding

REMEDY = "Run `gatebook rebuild`."
_FRESH = "fresh"

AnyRow = Row[*tuple[Any, ...]]
Rows = Select[*tuple[Any, ...]]


def check_views(
    views: Path | str, log: Log, coverage: Coverage, progress: Callable[[int], None] | None
) -> None:
    """Compares every version of every row, so the past that the views show is checked too."""
    if isinstance(views, Path) and not views.exists():
        return
    try:
        with reading_views(views) as stored:
            if not inspect(stored).has_table(checkpoint.CHECKPOINT.name):
                return
        with TemporaryDirectory(prefix="gatebook-") as folder:
            path = Path(folder) / "views.sqlite"
            with closing(Projector(sqlite_url(path), log, scratch=True)) as projector:
                fresh_seq = projector.catch_up(progress)
            with (
                closing(Database(sqlite_url(path), writable=False)) as database,
                database.reading() as fresh,
                reading_views(views) as stored,
            ):
                if _is_sqlite(stored):
                    stored.exec_driver_sql(f"ATTACH ? AS {_FRESH}", (str(path),))
                for seq, problem in _problems(stored, fresh, fresh_seq, log, coverage):
                    coverage.note(Finding("views", seq, problem, REMEDY))
    except ProjectionError as error:
        coverage.note(Finding("views", None, str(error), "Report this as a fault in Gatebook."))
    except (ViewsUnavailableError, SQLAlchemyError, OSError, ValueError, TypeError) as error:
        cause = getattr(error, "orig", error)
        coverage.note(Finding("views", None, f"The views cannot be read: {cause}", REMEDY))


def _problems(
    stored: Connection, fresh: Connection, fresh_seq: int, log: Log, coverage: Coverage
) -> Iterator[tuple[int | None, str]]:
    head = checkpoint.reached(stored)
    if head is None:
        yield None, "The views are in another version's layout, and were not compared."
        return
    if head.seq <= fresh_seq and not log.holds(head):
        yield head.seq, "The views belong to another history."
        return
    coverage.count("views_compared_to_seq", min(head.seq, fresh_seq))
    # SQLite would look for a missing table among the fresh ones, if it were not told where.
    schema = "main" if _is_sqlite(stored) else None
    # Whichever has come further is taken back to where the other stands.
    stored_back_to = fresh_seq if head.seq > fresh_seq else None
    fresh_back_to = head.seq if fresh_seq > head.seq else None
    for history in HISTORIES:
        for table in history.tables:
            if _is_empty(stored, table, schema) and _is_empty(fresh, table, None):
                continue
            found = _rows(history, table, stored_back_to, schema)
            key = [each.name for each in table.primary_key]
            if schema and _agree(stored, found, _rows(history, table, fresh_back_to, _FRESH), key):
                continue
            expected = _rows(history, table, fresh_back_to, None)
            pairs = zip_longest(_in_order(stored, found, key), _in_order(fresh, expected, key))
            for mine, theirs in pairs:
                if mine != theirs:
                    yield _row_problem(table.name, key, _named(mine), _named(theirs))
                    break
    for name, query in checkpoint.sql_views(stored.dialect.name).items():
        if not _is_defined_as(stored, name, query):
            yield None, f"The SQL view {name} is not as this version defines it."


def _is_sqlite(connection: Connection) -> bool:
    return connection.dialect.name == "sqlite"


def _is_empty(connection: Connection, table: Table, schema: str | None) -> bool:
    """Most tables are of markets that the venue lacks, and a real query takes long to prepare."""
    name = connection.dialect.identifier_preparer.format_table(table)
    name = f"{schema}.{name}" if schema else name
    return connection.exec_driver_sql(f"SELECT 1 FROM {name} LIMIT 1").first() is None


def _rows(history: History, table: Table, seq: int | None, schema: str | None) -> Rows:
    """As the table was stored after that entry, or else as it is."""
    columns = (sqlalchemy.column(each.name, each.type) for each in table.c)
    c = sqlalchemy.table(table.name, *columns, schema=schema).c
    if seq is None:
        return select(*c)
    unended = {"to_seq": None, history.ending: 0}
    cells = (
        case((c.to_seq <= seq, each), else_=unended[name]).label(name) if name in unended else each
        for name, each in c.items()
    )
    return select(*cells).where(c.from_seq <= seq)


def _agree(connection: Connection, found: Rows, expected: Rows, key: list[str]) -> bool:
    """SQLite can say so in a fraction of the time that it takes to hand over the rows."""
    mine, theirs = found.subquery(), expected.subquery()
    same = (
        each == mine.c[name] if name in key else each.is_not_distinct_from(mine.c[name])
        for name, each in theirs.c.items()
    )
    lacking = select(1).select_from(theirs).where(~exists().where(*same)).limit(1)
    counts = {connection.scalar(select(func.count()).select_from(each)) for each in (mine, theirs)}
    return len(counts) == 1 and connection.scalar(lacking) is None


def _in_order(connection: Connection, rows: Rows, key: list[str]) -> Iterator[AnyRow]:
    rows = rows.order_by(*(rows.selected_columns[name] for name in key))
    with connection.execute(rows.execution_options(yield_per=2000)) as result:
        yield from result


def _is_defined_as(connection: Connection, view: str, query: str) -> bool:
    run = connection.exec_driver_sql
    if _is_sqlite(connection):
        kept = run("SELECT sql FROM main.sqlite_master WHERE name = ?", (view,)).scalar()
        return bool(kept == f"CREATE VIEW {view} AS {query}")
    # PostgreSQL keeps no view's own text. Its plan spells out every table, test and column.
    plan = "EXPLAIN (VERBOSE, COSTS OFF) SELECT * FROM"
    return run(f"{plan} {view}").all() == run(f"{plan} ({query}) AS {view}").all()


def _named(row: AnyRow | None) -> dict[str, Any] | None:
    return None if row is None else row._asdict()


def _row_problem(
    table: str, key: list[str], found: dict[str, Any] | None, expected: dict[str, Any] | None
) -> tuple[int, str]:
    def place(row: dict[str, Any]) -> list[int]:
        return [row[name] for name in key]

    if expected and (not found or place(found) > place(expected)):
        return expected["from_seq"], f"The table {table} lacks a row that this entry made."
    assert found
    if not expected or place(found) < place(expected):
        return found["from_seq"], f"The table {table} has a row that this entry did not make."
    name = next(name for name in found if found[name] != expected[name])
    return found["from_seq"], f"In {table}, {contrast(name, found[name], expected[name])}."
