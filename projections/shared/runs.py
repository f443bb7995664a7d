"""Settlement runs, and which of them give the present picture of each day."""

from datetime import date
from enum import StrEnum, auto

from sqlalchemy import select, tuple_

from gatebook.domain.calendar import days_from
from gatebook.domain.quantities import Instant
from gatebook.domain.shared.runs import RunFinished, RunStarted
from gatebook.domain.statements import RunKind
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PUBLIC, Expression, View, columns

projection = Projection()

_UNNAMED = ""


class RunStatus(StrEnum):
    SCHEDULED = auto()
    UNDER_WAY = auto()
    FINISHED = auto()


class Run(Row):
    """A run is named as it starts, and reads the log up to `data_seq`."""

    run: str
    market: str
    kind: RunKind
    first_day: date
    last_day: date
    status: RunStatus
    starts_at: Instant
    finished_at: Instant | None = None
    data_seq: int | None = None
    earlier: str = ""
    statements: int | None = None
    time_zone: str = ""
    scope: str = ""


class StandingRun(Row):
    market: str
    day: date
    run: str
    scope: str


RUNS = projection.keeps(History("runs", Run, key=["run"]))
STANDING = projection.keeps(History("standing_runs", StandingRun, key=["market", "scope", "day"]))


def schedule(
    store: Store, market: str, kind: RunKind, first: date, last: date, at: int, scope: str = ""
) -> None:
    """Each market has its own calendar of runs, and calls this for each."""
    run = Run(_UNNAMED, market, kind, first, last, RunStatus.SCHEDULED, at, scope=scope)
    _unschedule(store, run)
    store.add(run)


def _unschedule(store: Store, run: Run) -> None:
    """A payable run does away with the one that was waiting. An indicative one, only when due."""
    for waiting in store.all(Run, _UNNAMED):
        due = waiting.kind is not RunKind.INDICATIVE or waiting.starts_at <= store.at
        if due and _task(waiting) == _task(run):
            store.remove(waiting)


def _task(run: Run) -> tuple[object, ...]:
    return run.market, run.scope, run.kind is RunKind.INDICATIVE, run.first_day, run.last_day


@projection.on(RunStarted)
def started(store: Store, event: RunStarted) -> None:
    run = event.run
    row = Run(
        run.id,
        run.market,
        run.kind,
        run.first_day,
        run.last_day,
        RunStatus.UNDER_WAY,
        store.at,
        data_seq=run.to_seq,
        earlier=" ".join(run.earlier),
        time_zone=run.terms.time_zone,
        scope=run.scope,
    )
    _unschedule(store, row)
    store.add(row)


@projection.on(RunFinished)
def finished(store: Store, event: RunFinished) -> None:
    run = store.revise(store.one(Run, event.run))
    run.status, run.finished_at, run.statements = RunStatus.FINISHED, store.at, event.statements
    for day in days_from(run.first_day, run.last_day):
        store.clear(StandingRun, run.market, run.scope, day)
        for name in (*run.earlier.split(), run.run):
            store.add(StandingRun(run.market, day, name, run.scope))


def of_standing_run(history: History, market: str | None = None) -> Expression:
    """The row is of the latest run that was issued for its day, or of one that this builds on."""
    standing = select(STANDING.c.run, STANDING.c.day).where(STANDING.true_then)
    if market:
        standing = standing.where(STANDING.c.market == market)
    return tuple_(history.c.run, history.c.day).in_(standing)


projection.shows(
    View(
        "runs",
        "Settlement runs: scheduled, under way or finished.",
        PUBLIC,
        RUNS,
        [each for each in columns(RUNS) if each.name != "time_zone"],
        order_by=[RUNS.c.starts_at],
    )
)
