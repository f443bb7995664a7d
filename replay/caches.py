"""Holding the snapshots and the views against a fresh replay."""

from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from msgspec import MsgspecError
from sqlalchemy import Connection, Row, case, inspect, select
from sqlalchemy.exc import SQLAlchemyError

from gatebook.engine.log import Log
from gatebook.engine.replica import Replica
from gatebook.engine.snapshots import Snapshot, Snapshots, UnreadableSnapshotsError
from gatebook.projections import checkpoint
from gatebook.projections.catalogue import HISTORIES
from gatebook.projections.database import Database, ViewsUnavailableError, sqlite_url
from gatebook.projections.history import IDENTITY, History
from gatebook.projections.projector import ProjectionError, Projector
from gatebook.replay.contrast import contrast
from gatebook.replay.evidence import reading_views, undisturbed
from gatebook.replay.verdicts import Coverage, Finding

REMEDY = "Run `gatebook rebuild`."
_VERSION = (*IDENTITY, "from_seq")

AnyRow = Row[*tuple[Any, ...]]


class SnapshotCheck:
    """Make it before the log is opened, so that no snapshot is ahead of a log that is growing."""

    def __init__(self, path: Path, coverage: Coverage) -> None:
        self._coverage = coverage
        self._waiting: dict[int, Snapshot] = {}
        try:
            with undisturbed(path) as readable:
                for snapshot in Snapshots(readable).stored(untouched=True):
                    self._waiting[snapshot.head.seq] = snapshot
        except (UnreadableSnapshotsError, OSError) as error:
            self._note(None, f"The snapshots cannot be read: {error}.")

    def see(self, replica: Replica) -> None:
        """Takes the replica at the end of each record."""
        snapshot = self._waiting.pop(replica.head.seq, None)
        if snapshot is None:
            return
        self._coverage.count("snapshots_compared")
        if not snapshot.is_whole:
            self._note(snapshot.head.seq, "The snapshot does not match its checksum.")
        elif snapshot.head != replica.head:
            self._note(snapshot.head.seq, "The snapshot belongs to another history.")
        elif snapshot.state != replica.encode():
            self._note(snapshot.head.seq, f"In the snapshot, {_difference(snapshot, replica)}.")

    def finish(self) -> None:
        for seq in self._waiting:
            self._note(seq, "The snapshot follows no record of this log.")

    def _note(self, seq: int | None, problem: str) -> None:
        remedy = "Run `gatebook rebuild`, and restart an engine that started from it."
        self._coverage.note(Finding("snapshots", seq, problem, remedy))


def _difference(snapshot: Snapshot, replica: Replica) -> str:
    try:
        found = Replica.decode(snapshot.state, snapshot.head)
    except (MsgspecError, LookupError, ValueError, TypeError) as error:
        return f"the state cannot be read ({error})"
    expected = Replica.decode(replica.encode(), replica.head)
    if found.venue.state != expected.venue.state:
        return contrast("state", found.venue.state, expected.venue.state)
    if found.receipts != expected.receipts:
        return contrast("receipts", found.receipts, expected.receipts)
    return "the state's parts are in another order"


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
            url = sqlite_url(Path(folder) / "views.sqlite")
            with closing(Projector(url, log)) as projector:
                fresh_seq = projector.catch_up(progress)
            with (
                closing(Database(url, writable=False)) as database,
                database.reading() as fresh,
                reading_views(views) as stored,
            ):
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
    for history in HISTORIES:
        if _is_empty(stored, history) and _is_empty(fresh, history):
            continue
        # Whichever has come further is taken back to where the other stands.
        found = _rows(stored, history, fresh_seq if head.seq > fresh_seq else None)
        for mine, theirs in zip_longest(found, _rows(fresh, history, head.seq)):
            if mine != theirs:
                yield _row_problem(history, _named(mine), _named(theirs))
                break


def _is_empty(connection: Connection, history: History) -> bool:
    """Most tables are of markets that the venue lacks, and a real query takes long to prepare."""
    name = connection.dialect.identifier_preparer.format_table(history.table)
    return connection.exec_driver_sql(f"SELECT 1 FROM {name} LIMIT 1").first() is None


def _rows(connection: Connection, history: History, seq: int | None) -> Iterator[AnyRow]:
    rows, to_seq = history.table.select(), history.c.to_seq
    if seq is not None:
        ended = case((to_seq <= seq, to_seq)).label(to_seq.name)
        rows = select(*(ended if each is to_seq else each for each in history.c))
        rows = rows.where(history.c.from_seq <= seq)
    rows = rows.order_by(*(history.c[name] for name in _VERSION))
    with connection.execute(rows.execution_options(yield_per=2000)) as result:
        yield from result


def _named(row: AnyRow | None) -> dict[str, Any] | None:
    return None if row is None else row._asdict()


def _row_problem(
    history: History, found: dict[str, Any] | None, expected: dict[str, Any] | None
) -> tuple[int, str]:
    table = history.table.name
    if expected and (not found or _version(found) > _version(expected)):
        return expected["from_seq"], f"The table {table} lacks a row that this entry made."
    assert found
    if not expected or _version(found) < _version(expected):
        return found["from_seq"], f"The table {table} has a row that this entry did not make."
    name = next(name for name in found if found[name] != expected[name])
    return found["from_seq"], f"In {table}, {contrast(name, found[name], expected[name])}."


def _version(row: dict[str, Any]) -> list[int]:
    return [row[name] for name in _VERSION]
