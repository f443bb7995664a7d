"""Contracts in the register. Each takes a line for each day's window."""

from gatebook.domain.flex.messages import MARKET
from gatebook.domain.flex.results import FlexBidDecided
from gatebook.projections.flex.auctions import FlexAuction
from gatebook.projections.projection import Projection
from gatebook.projections.shared import register
from gatebook.projections.store import Store

projection = Projection()

register.index_rare("market", MARKET)


@projection.on(FlexBidDecided)
def decided(store: Store, event: FlexBidDecided) -> None:
    auction, outcome = store.one(FlexAuction, event.auction), event.outcome
    if outcome.paid_cents is None:
        return
    timing = auction.timing
    for day in timing.days():
        window = timing.window_on(day, auction.time_zone)
        line = register.Line(
            known_at=store.at,
            kind=register.Movement.AWARD,
            day=day,
            period=None,
            starts_at=window.starts_at,
            service=auction.direction,
            quality=auction.offering,
            unit="",
            organisation=outcome.bid.provider,
            zone=auction.station,
            volume_kw=outcome.accepted_kw,
            clearing_price_cents=outcome.paid_cents,
            trade=auction.auction,
            trade_price_cents=None,
            market=MARKET,
            ends_at=window.ends_at,
        )
        register.enter(store, line)
