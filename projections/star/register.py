"""Awards in the register. Each is for a portfolio, so its unit is the supplier."""

from gatebook.domain.star.messages import MARKET
from gatebook.domain.star.results import ReserveAwarded
from gatebook.domain.star.rules import StarRules
from gatebook.projections.projection import Projection
from gatebook.projections.shared import register
from gatebook.projections.star.auctions import StarAuction
from gatebook.projections.store import Store

projection = Projection()

register.index_rare("market", MARKET)


@projection.on(ReserveAwarded)
def awarded(store: Store, event: ReserveAwarded) -> None:
    award, supplier = event.award, event.organisation
    days = (award.first_day, award.last_day)
    span = StarRules(time_zone=store.one(StarAuction, award.auction).time_zone).span(*days)
    line = register.Line(
        known_at=store.at,
        kind=register.Movement.AWARD,
        day=award.first_day,
        period=None,
        starts_at=span.starts_at,
        service=award.product,
        quality=award.tariff,
        unit=supplier,
        organisation=supplier,
        zone=award.country,
        volume_kw=award.volume_kw,
        clearing_price_cents=award.price_cents,
        trade=award.id,
        trade_price_cents=None,
        market=MARKET,
        ends_at=span.ends_at,
    )
    register.enter(store, line)
