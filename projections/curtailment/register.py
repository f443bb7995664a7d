"""Trades in the register. The duty to be curtailed passes from the buyer to the seller."""

from collections.abc import Iterable

from gatebook.domain.curtailment.messages import MARKET
from gatebook.domain.curtailment.trades import CurtailmentTrade, TradedHalfHour, TradeSide
from gatebook.domain.curtailment.trading.results import CurtailmentTraded
from gatebook.domain.curtailment.trading.verification import CurtailmentTradeRevised
from gatebook.projections.curtailment.trading.trades import stretches
from gatebook.projections.projection import Projection
from gatebook.projections.shared import register
from gatebook.projections.shared.register import Line, Movement
from gatebook.projections.store import Store

projection = Projection()

register.index_rare("market", MARKET)


@projection.on(CurtailmentTraded)
def traded(store: Store, event: CurtailmentTraded) -> None:
    trade = event.trade
    moves = ((Movement.BUY, trade.buyer, -1), (Movement.SELL, trade.seller, 1))
    _enter(store, trade, trade.half_hours, *moves)


@projection.on(CurtailmentTradeRevised)
def revised(store: Store, event: CurtailmentTradeRevised) -> None:
    trade = event.trade
    moves = ((Movement.TERMINATION, trade.buyer, 1), (Movement.TERMINATION, trade.seller, -1))
    _enter(store, trade, event.cancelled, *moves)


def _enter(
    store: Store,
    trade: CurtailmentTrade,
    half_hours: Iterable[TradedHalfHour],
    *moves: tuple[Movement, TradeSide, int],
) -> None:
    for starts_at, ends_at, volume_kw in stretches(half_hours):
        for kind, side, sign in moves:
            line = Line(
                known_at=store.at,
                kind=kind,
                day=trade.day,
                period=None,
                starts_at=starts_at,
                service=MARKET,
                quality=trade.relief.value,
                unit=side.resource,
                organisation=side.organisation,
                zone=trade.constraint,
                volume_kw=sign * volume_kw,
                clearing_price_cents=trade.utilisation_price_cents,
                trade=trade.id,
                trade_price_cents=None,
                market=MARKET,
                ends_at=ends_at,
            )
            register.enter(store, line)
