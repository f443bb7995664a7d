"""The Capacity & Trade Register: every movement of an obligation. A line is never changed."""

from datetime import date
from enum import StrEnum, auto

from sqlalchemy import Index

from gatebook.domain.dassa.lapses import Lapsed
from gatebook.domain.dassa.publication import Awarded
from gatebook.domain.dassa.recalls import TradeRecalled
from gatebook.domain.dassa.transfers import Party, Traded
from gatebook.domain.quantities import Cents, Instant, Kw
from gatebook.projections.dassa.auctions import period_start
from gatebook.projections.dassa.trades import Trade
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import (
    PRIVATE,
    View,
    columns,
    entry_column,
)

projection = Projection()


class Movement(StrEnum):
    AWARD = auto()
    BUY = auto()
    SELL = auto()
    LAPSE = auto()
    RECALL = auto()


class Line(Row):
    """Volume that moves at several clearing prices takes a line for each."""

    known_at: Instant
    kind: Movement
    day: date
    period: int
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


REGISTER = projection.keeps(
    History("dassa_register", Line, indexed=["service", "day", "organisation", "unit", "trade"])
)

# Only the rare kinds are indexed. The planner would prefer an index of awards to that of a day.
for _kind in (Movement.LAPSE, Movement.RECALL):
    _is_kind = REGISTER.c.kind == _kind.value
    Index(
        f"dassa_register_{_kind}s",
        REGISTER.c.kind,
        *REGISTER.oldest_first,
        sqlite_where=_is_kind,
        postgresql_where=_is_kind,
    )


@projection.on(Awarded)
def awarded(store: Store, event: Awarded) -> None:
    _enter(store, Movement.AWARD, event, event, event.volume_kw, event.price_cents)


@projection.on(Traded)
def traded(store: Store, event: Traded) -> None:
    terms = (event.trade, event.price_cents)
    for right in event.rights:
        volume_kw, price_cents = right.volume_kw, right.price_cents
        _enter(store, Movement.SELL, event, event.seller, -volume_kw, price_cents, *terms)
        _enter(store, Movement.BUY, event, event.buyer, volume_kw, price_cents, *terms)


@projection.on(TradeRecalled)
def recalled(store: Store, event: TradeRecalled) -> None:
    terms = (event.trade, store.one(Trade, event.trade).price_cents)
    for right in event.rights:
        volume_kw, price_cents = right.volume_kw, right.price_cents
        _enter(store, Movement.RECALL, event, event.buyer, -volume_kw, price_cents, *terms)
        _enter(store, Movement.RECALL, event, event.seller, volume_kw, price_cents, *terms)


@projection.on(Lapsed)
def lapsed(store: Store, event: Lapsed) -> None:
    for right in event.rights:
        _enter(store, Movement.LAPSE, event, event, -right.volume_kw, right.price_cents)


def _enter(
    store: Store,
    kind: Movement,
    event: Awarded | Traded | TradeRecalled | Lapsed,
    holder: Awarded | Party | Lapsed,
    volume_kw: int,
    clearing_price_cents: int,
    trade: str | None = None,
    trade_price_cents: int | None = None,
) -> None:
    store.add(
        Line(
            store.at,
            kind,
            event.day,
            event.period,
            period_start(store, event.day, event.period),
            event.service,
            event.quality,
            holder.unit,
            holder.organisation,
            holder.zone,
            volume_kw,
            clearing_price_cents,
            trade,
            trade_price_cents,
        )
    )


projection.shows(
    View(
        "register",
        "The Capacity & Trade Register: each award, side of a trade, lapse and recall.",
        PRIVATE,
        REGISTER,
        [entry_column(REGISTER), *columns(REGISTER)],
    )
)
