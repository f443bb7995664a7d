"""Commands of secondary trade, and of the interim arrangement that comes before it."""

from datetime import time

from gatebook.domain.book import Side
from gatebook.domain.capacity.secondary import interim, orders, products, terms
from gatebook.domain.quantities import DAY, HOUR, ONE
from gatebook.engine.founding import OPERATOR
from tests.capacity_year import REGULATOR
from tests.simulation.capacity.aim import REASON

_PRODUCTS = (
    terms.ProductType("week", 7, 90_000_00),
    terms.ProductType("month", 30, 90_000_00),
    terms.ProductType("peak", 5, 90_000_00, time(17), time(19), True),
    terms.ProductType("night", 3, 60_000_00, time(22), time(7)),
    terms.ProductType("never", 0, 0),
)


def command(aim):
    capacity = aim.capacity
    if aim.chance(0.1 if capacity.rules.secondary_auctions else 0.6):
        return _interim(aim)
    if capacity.secondary_auctions and aim.chance(0.9):
        return _order(aim)
    first_day, opens_at = aim.day(7, 20), aim.now + aim.pick((-1, 0, 0, 0, HOUR))
    factors = (aim.pick((0, 600_000, 800_000, ONE, ONE)), 880_000)
    times = (first_day, opens_at, opens_at + aim.pick((4, 6, 9)) * DAY)
    schedule = products.ScheduleSecondaryAuction(aim.one_of(capacity.products), *times, *factors)
    proposed, coming = map(aim.one_of, (capacity.proposed_products, capacity.secondary_auctions))
    permit = orders.PermitSecondaryTrade(aim.unit()[0], aim.today, aim.day(-5, 40), REASON)
    return aim.pick(
        [
            *[(OPERATOR, schedule)] * 5,
            (OPERATOR, products.ProposeProduct(aim.pick(_PRODUCTS))),
            (REGULATOR, products.DecideProduct(proposed, aim.chance(0.8))),
            (OPERATOR, products.CancelSecondaryAuction(coming, REASON)),
            (REGULATOR, permit),
        ]
    )


def _order(aim):
    name, side = aim.one_of(aim.capacity.secondary_auctions), aim.pick(list(Side))
    unit, owner = aim.unit(aim.capacity.units)
    if aim.chance(0.05):
        return owner, orders.WithdrawSecondaryOrder(name, unit)
    buys, prices = side is Side.BUY, (0, 20_000_00, 20_000_00, 35_000_01, 50_000_00, 70_000_00)
    volumes = sorted({aim.volume_kw() for _ in range(aim.pick((1, 1, 2, 3)))})
    steps = map(
        terms.SecondaryStep, sorted((aim.pick(prices) for _ in volumes), reverse=buys), volumes
    )
    reasons = (*terms.LegitimateReason, *[terms.LegitimateReason.OUTAGE] * 4, None)
    reason, above = (aim.pick(reasons), False) if buys else (None, aim.chance(0.3))
    order = terms.SecondaryOrder(side, tuple(steps), reason, above)
    return owner, orders.SubmitSecondaryOrder(name, unit, order)


def _interim(aim):
    (unit, owner), starts_at = aim.unit(aim.capacity.units), aim.instant(-4, 30)
    outages = [each.starts_at for each in aim.capacity.outages.get(unit, ())]
    ends_at = starts_at + aim.pick((1, HOUR, 3 * DAY, 35 * DAY))
    return aim.pick(
        [
            (owner, interim.NotifyInterimTrade(unit, aim.day(-30, 30), aim.volume_kw())),
            (OPERATOR, interim.RecordPlannedOutage(unit, starts_at, ends_at)),
            (OPERATOR, interim.CancelPlannedOutage(unit, aim.pick([*outages, starts_at]))),
        ]
    )
