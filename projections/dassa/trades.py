"""Trades, as their two sides see them and as the public does."""

from dataclasses import replace
from datetime import date

from sqlalchemy import case

from gatebook.domain.book import Side
from gatebook.domain.dassa.recalls import TradeRecalled
from gatebook.domain.dassa.transfers import Traded, TradeKind
from gatebook.domain.quantities import Cents, Instant, Kw
from gatebook.projections.history import History, Row
from gatebook.projections.kinds import EXACT_MONEY, MONEY
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import (
    PRIVATE,
    PUBLIC,
    Column,
    View,
    column,
    columns,
    entry_column,
)

projection = Projection()


class Trade(Row):
    trade: str
    at: Instant
    day: date
    period: int
    service: str
    quality: str
    kind: TradeKind
    volume_kw: Kw
    price_cents: Cents | None
    taker: Side | None
    buyer: str
    buyer_unit: str
    buyer_order: str
    seller: str
    seller_unit: str
    seller_order: str
    recalled: bool = False
    recall_reason: str = ""


TRADES = projection.keeps(History("dassa_trades", Trade, key=["trade"], indexed=["day"]))


@projection.on(Traded)
def traded(store: Store, event: Traded) -> None:
    buyer, seller = event.buyer, event.seller
    store.add(
        Trade(
            event.trade,
            store.at,
            event.day,
            event.period,
            event.service,
            event.quality,
            event.kind,
            event.volume_kw,
            event.price_cents,
            event.taker,
            buyer.organisation,
            buyer.unit,
            buyer.order,
            seller.organisation,
            seller.unit,
            seller.order,
        )
    )


@projection.on(TradeRecalled)
def recalled(store: Store, event: TradeRecalled) -> None:
    trade = store.revise(store.one(Trade, event.trade))
    trade.recalled, trade.recall_reason = True, event.reason


_TERMS = columns(TRADES, "trade", "at", "day", "period", "service", "quality", "kind", "volume_kw")
_PAYMENT = case((TRADES.c.recalled, 0), else_=TRADES.c.volume_kw * TRADES.c.price_cents)
_PUBLIC_PRICE = case((TRADES.c.kind != TradeKind.BILATERAL.value, TRADES.c.price_cents))

projection.shows(
    View(
        "trades",
        "Secondary trades, with the payment that the buyer owes the seller.",
        PRIVATE,
        TRADES,
        [
            entry_column(TRADES),
            *_TERMS,
            column(TRADES, "price_cents"),
            Column("payment", EXACT_MONEY, _PAYMENT),
            *columns(TRADES, "taker", "buyer", "buyer_unit"),
            replace(column(TRADES, "buyer_order"), owner=TRADES.c.buyer),
            *columns(TRADES, "seller", "seller_unit"),
            replace(column(TRADES, "seller_order"), owner=TRADES.c.seller),
            *columns(TRADES, "recalled", "recall_reason"),
        ],
        owners=["buyer", "seller"],
    ),
    View(
        "tape",
        "Trades between organisations, without their parties or a bilateral price.",
        PUBLIC,
        TRADES,
        [*_TERMS, Column("price", MONEY, _PUBLIC_PRICE), column(TRADES, "recalled")],
        where=[TRADES.c.buyer != TRADES.c.seller],
    ),
)
