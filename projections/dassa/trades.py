"""Trades, as their two sides see them and as the public does."""

from dataclasses import replace
from datetime import date

from sqlalchemy import case

from gatebook.domain.book import Side
from gatebook.domain.dassa.recalls import TradeRecalled
from gatebook.domain.dassa.transfers import Traded, TradeKind
from gatebook.domain.quantities import Cents, Instant, Kw
from gatebook.projections.dassa.auctions import Auction
from gatebook.projections.history import History, Row
from gatebook.projections.kinds import EXACT_MONEY, MONEY
from gatebook.projections.projection import Projection
from gatebook.projections.shared.phrases import day_text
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
    """The fields after `recall_reason` serve the register lines and notices derived from it."""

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
    recalled: bool
    recall_reason: str
    buyer_zone: str
    seller_zone: str
    starts_at: Instant
    period_minutes: int
    day_in_words: str
    clearing_price_cents: Cents | None
    """Of all its volume, if there is one price. If there are several, its lines are stored."""
    buyer_notice: int | None = None
    """The number of the notice that tells the buyer of this trade, if it tells of no other."""
    buyer_notice_ordinal: int = 0
    seller_notice: int | None = None
    seller_notice_ordinal: int = 0


_FIELDS = Trade.__struct_fields__
_INDEXED = ("service", "day", "buyer", "seller", "buyer_unit", "seller_unit")
"""As the register's stored lines are."""

TRADES = projection.keeps(
    History(
        "dassa_trades",
        Trade,
        key=["trade"],
        indexed=_INDEXED,
        encoded=[
            *([field] for field in _INDEXED),
            ["period", "period_minutes", "quality", "kind", "taker", "recalled"],
            ["day_in_words", "buyer_zone", "seller_zone"],
        ],
        unlisted=_FIELDS[_FIELDS.index("buyer_zone") : _FIELDS.index("first_seq")],
    )
)


@projection.on(Traded)
def traded(store: Store, event: Traded) -> None:
    buyer, seller, rights = event.buyer, event.seller, event.rights
    auction = store.one(Auction, event.day)
    store.add_unfiled(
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
            False,
            "",
            buyer.zone,
            seller.zone,
            auction.start_of(event.period),
            auction.period_minutes,
            day_text(event.day),
            rights[0].price_cents if len(rights) == 1 else None,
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
