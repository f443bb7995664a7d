"""The lines of statements, and the data that they lack.

Lines are stored as they arrive and never change. The views leave out those whose statement is not
issued, so that issuing a million lines writes one row for each statement.
"""

from datetime import date
from functools import lru_cache

from sqlalchemy import and_, exists, func

from gatebook.domain.parties import Currency
from gatebook.domain.quantities import FACTOR, Cents, Kw, Ppm
from gatebook.domain.shared.runs import DraftsDiscarded, LinesRecorded
from gatebook.domain.statements import Factor, line_id
from gatebook.projections.history import History, Row
from gatebook.projections.kinds import INTEGER
from gatebook.projections.projection import Projection
from gatebook.projections.shared.runs import Run, of_standing_run
from gatebook.projections.shared.statements import is_issued
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, Column, Expression, View, columns, entry_column

projection = Projection()
projection.ignores(DraftsDiscarded)


class StatementLine(Row):
    line: str
    statement: str
    run: str
    organisation: str
    day: date
    period: int
    unit: str
    service: str
    quality: str
    kind: str
    reason: str
    volume_kw: Kw
    price_cents: Cents | None
    factors: str
    rate_ppm: Ppm | None
    currency: Currency
    amount_cents: Cents | None
    missing: str
    reverses: str


class Reversal(Row):
    line: str
    by_statement: str


class Lack(Row):
    """One thing that one line lacks."""

    line: str
    statement: str
    run: str
    organisation: str
    day: date
    period: int
    unit: str
    service: str
    what: str
    market: str


LINES = projection.keeps(
    History("statement_lines", StatementLine, indexed=["line", "statement", "day"])
)
REVERSALS = projection.keeps(History("reversals", Reversal, indexed=["line"]))
LACKS = projection.keeps(History("missing_data", Lack, indexed=["day"]))


@projection.on(LinesRecorded)
def recorded(store: Store, event: LinesRecorded) -> None:
    statement, account = event.statement, event.account
    for number, line in enumerate(event.lines, event.first_number):
        name = line_id(statement, number)
        source = (name, statement, event.run, account.organisation)
        place = (line.day, line.period, line.unit, line.service)
        store.add(
            StatementLine(
                *source,
                *place,
                line.quality,
                line.kind,
                line.reason,
                line.volume_kw,
                line.price_cents,
                _factors_text(line.factors),
                line.rate_ppm,
                account.currency,
                line.amount_cents,
                "; ".join(line.missing),
                line.reverses,
            )
        )
        if line.reverses:
            store.add(Reversal(line.reverses, statement))
        for what in line.missing:
            store.add(Lack(*source, *place, what, store.one(Run, event.run).market))


@lru_cache(4096)
def _factors_text(factors: tuple[Factor, ...]) -> str:
    return "; ".join(map(_factor_text, factors))


def _factor_text(factor: Factor) -> str:
    text = f"{factor.name} {FACTOR.text(factor.value_ppm)}"
    return text if factor.per == 1 else f"{text}/{factor.per}"


def stands(history: History, market: str | None = None) -> Expression:
    """The row's line is part of the latest picture of its day, and nothing has reversed it."""
    reversal = exists().where(
        REVERSALS.c.line == history.c.line, is_issued(REVERSALS.c.by_statement)
    )
    return and_(of_standing_run(history, market), is_issued(history.c.statement), ~reversal)


_LACKING = ("day", "organisation", "unit", "service", "what")

projection.shows(
    View(
        "statement_lines",
        "Each line of an issued statement, with its reason and its arithmetic.",
        PRIVATE,
        LINES,
        [entry_column(LINES), *columns(LINES)],
        where=[is_issued(LINES.c.statement)],
    ),
    View(
        "missing_data",
        "What the latest settlement of each day still lacks, after any resettlements.",
        PRIVATE,
        LACKS,
        [
            *columns(LACKS, *_LACKING),
            Column("first_period", INTEGER, func.min(LACKS.c.period)),
            Column("last_period", INTEGER, func.max(LACKS.c.period)),
            Column("lines", INTEGER, func.count()),
            *columns(LACKS, "market"),
        ],
        where=[stands(LACKS)],
        group_by=[LACKS.c[name] for name in (*_LACKING, "market")],
    ),
)
