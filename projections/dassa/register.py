"""DASSA's lines in the register."""

from sqlalchemy import select

from gatebook.domain.dassa.lapses import Lapsed
from gatebook.domain.dassa.messages import MARKET
from gatebook.domain.dassa.publication import Awarded
from gatebook.domain.dassa.recalls import TradeRecalled
from gatebook.domain.dassa.transfers import Party, Traded
from gatebook.domain.quantities import MINUTE
from gatebook.projections.dassa.auctions import Auction
from gatebook.projections.dassa.trades import Trade
from gatebook.projections.projection import Projection
from gatebook.projections.shared.register import REGISTER, Line, Movement, enter
from gatebook.projections.store import Store

projection = Projection()

_OWN = (each for each in REGISTER.c if each.name not in ("market", "ends_at", "status"))
projection.extracts_as("dassa_register", select(*_OWN).where(REGISTER.c.market == MARKET))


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
