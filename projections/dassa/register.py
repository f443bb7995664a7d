"""DASSA's lines in the register."""

from sqlalchemy import column, select, table

from gatebook.domain.dassa.lapses import Lapsed
from gatebook.domain.dassa.messages import MARKET
from gatebook.domain.dassa.publication import Awarded
from gatebook.domain.dassa.recalls import TradeRecalled
from gatebook.domain.dassa.transfers import Party, Traded
from gatebook.domain.quantities import MINUTE
from gatebook.projections.dassa.auctions import Auction
from gatebook.projections.dassa.trades import TRADES, Trade
from gatebook.projections.derived import derive_fixed
from gatebook.projections.projection import Projection
from gatebook.projections.shared.register import REGISTER, Line, LineStatus, Movement, enter
from gatebook.projections.store import Store

projection = Projection()

_LINES = table(REGISTER.name, *map(column, REGISTER.listed))
_OWN = (each for each in _LINES.c if each.name not in ("market", "ends_at", "status"))
projection.extracts_as("dassa_register", select(*_OWN).where(_LINES.c.market == MARKET))


def _derive_lines(kind: Movement, side: str, sign: int, rows_before: int) -> None:
    """A trade's two lines come just before it, among the rows of its entry."""
    trade = TRADES.c
    derive_fixed(
        REGISTER,
        TRADES,
        trade.clearing_price_cents.is_not(None),
        known_at=trade.at,
        kind=kind.value,
        unit=trade[f"{side}_unit"],
        organisation=trade[side],
        zone=trade[f"{side}_zone"],
        volume_kw=sign * trade.volume_kw,
        trade_price_cents=trade.price_cents,
        market=MARKET,
        ends_at=trade.starts_at + trade.period_minutes * MINUTE,
        status=LineStatus.ACTIVE.value,
        ordinal=trade.ordinal - rows_before,
    )


_derive_lines(Movement.SELL, "seller", sign=-1, rows_before=2)
_derive_lines(Movement.BUY, "buyer", sign=1, rows_before=1)


@projection.on(Awarded)
def awarded(store: Store, event: Awarded) -> None:
    _enter(store, Movement.AWARD, event, event, event.volume_kw, event.price_cents)


@projection.on(Traded)
def traded(store: Store, event: Traded) -> None:
    if len(event.rights) == 1:
        store.reserve(2)
        return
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
    auction = store.one(Auction, event.day)
    starts_at = auction.start_of(event.period)
    enter(
        store,
        Line(
            store.at,
            kind,
            event.day,
            event.period,
            starts_at,
            event.service,
            event.quality,
            holder.unit,
            holder.organisation,
            holder.zone,
            volume_kw,
            clearing_price_cents,
            trade,
            trade_price_cents,
            MARKET,
            starts_at + auction.period_minutes * MINUTE,
        ),
    )
