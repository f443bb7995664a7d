"""The Capacity & Trade Register: every movement of an obligation, in every market.

Nothing in a line ever changes but its status, from pending to active.
"""

from datetime import date
from enum import StrEnum, auto

from sqlalchemy import Index

from gatebook.domain.quantities import Cents, Instant, Kw
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, View, columns, entry_column

projection = Projection()


class Movement(StrEnum):
    AWARD = auto()
    BUY = auto()
    SELL = auto()
    LAPSE = auto()
    RECALL = auto()
    TERMINATION = auto()


class LineStatus(StrEnum):
    ACTIVE = auto()
    PENDING = auto()


class Line(Row):
    """Volume that moves at several clearing prices, or in several spans, takes a line for each.

    `day` is the market's day in which it starts. Prices are in the market's own unit.
    """

    known_at: Instant
    kind: Movement
    day: date
    period: int | None
    starts_at: Instant
    service: str
    quality: str
    unit: str
    organisation: str
    zone: str
    volume_kw: Kw
    clearing_price_cents: Cents
    trade: str | None
    trade_price_cents: Cents | None
    market: str
    ends_at: Instant
    status: LineStatus = LineStatus.ACTIVE


REGISTER = projection.keeps(
    History(
        "register",
        Line,
        key=["market", "trade"],
        while_={"status": LineStatus.PENDING},
        indexed=["service", "day", "organisation", "unit", "trade"],
        encoded=[["service"], ["day"], ["organisation"], ["unit"], ["quality", "zone"]],
    )
)


def index_rare(field: str, value: str) -> None:
    """Only rare values are indexed. The planner would prefer an index of awards to a day's."""
    has_it = REGISTER.c[field] == value
    Index(
        f"register_{field}_{value}",
        REGISTER.c[field],
        *REGISTER.oldest_first,
        sqlite_where=has_it,
        postgresql_where=has_it,
    )


for _kind in (Movement.LAPSE, Movement.RECALL, Movement.TERMINATION):
    index_rare("kind", _kind.value)
index_rare("status", LineStatus.PENDING.value)


def enter(store: Store, line: Line) -> None:
    """Enters a market's line. A pending one must name its trade, by which `activate` finds it."""
    if line.status is LineStatus.ACTIVE:
        store.add(line, finished=True)
    else:
        store.all(Line, line.market, line.trade)
        store.add(line)


def pending(store: Store, market: str, trade: str) -> list[Line]:
    return [line for line in store.all(Line, market, trade) if line.status is LineStatus.PENDING]


def activate(store: Store, market: str, trade: str) -> None:
    for line in pending(store, market, trade):
        store.revise(line).status = LineStatus.ACTIVE


projection.shows(
    View(
        "register",
        "The Capacity & Trade Register: each award, side of a trade, lapse, recall or termination.",
        PRIVATE,
        REGISTER,
        [entry_column(REGISTER), *columns(REGISTER)],
    )
)
