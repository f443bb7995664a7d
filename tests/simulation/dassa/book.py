"""The checker's own order book: a plain list a side, searched from end to end."""

from dataclasses import dataclass, field

from tests.simulation.dassa.register import Product
from tests.simulation.violations import require

OTHER = {"buy": "sell", "sell": "buy"}


@dataclass(eq=False, slots=True)
class Order:
    organisation: str
    id: str
    unit: str
    zone: str
    side: str
    price_cents: int
    expires_at: int | None
    product: Product = field(repr=False)
    open_kw: int = 0
    arrival: int = 0

    def turn(self):
        """The lower trades first."""
        return (-self.price_cents if self.side == "buy" else self.price_cents, self.arrival)

    def change(self, volume_kw):
        if not self.open_kw:
            self.product.orders[self.side].append(self)
        self.open_kw += volume_kw
        self.product.open_kw[self.side][self.unit] += volume_kw
        if not self.open_kw:
            self.product.orders[self.side].remove(self)


def tradable_kw(one, other):
    buy, sell = (one, other) if one.side == "buy" else (other, one)
    if buy.price_cents < sell.price_cents:
        return 0
    return max(0, min(buy.open_kw, sell.open_kw, buy.product.room_kw(sell.zone, buy.zone)))


def first_match(order):
    """The order on the other side that is the first in line to trade with this one."""
    others = order.product.orders[OTHER[order.side]]
    return min((each for each in others if tradable_kw(order, each)), key=Order.turn, default=None)


def check_fill(trade, buy, sell, arriving, now):
    """An arriving order takes all it can before those that it has unblocked have their turn."""
    maker, taker = (buy, sell) if buy.arrival < sell.arrival else (sell, buy)
    require((buy.side, sell.side) == ("buy", "sell"), "a trade joins a buy and a sell")
    require(buy.organisation != sell.organisation, "nobody trades with itself in the book")
    for order in (buy, sell):
        require(order.expires_at is None or now < order.expires_at, "no expired order trades")
    rule = "fills follow price and time"
    first = first_match(taker)
    require(first is maker, rule, maker, first)
    require(taker in arriving or first_match(maker) is taker, rule, taker)
    require(trade.volume_kw == tradable_kw(buy, sell), "a fill is all that can trade", buy, sell)
    price_cents = maker.price_cents if sell.unit else 0
    at_makers = (trade.price_cents, trade.taker) == (price_cents, taker.side)
    require(at_makers, "a trade is at the resting order's price", maker)


def check_no_match(product):
    buys, sells = product.orders["buy"], product.orders["sell"]
    if not buys or not sells:
        return
    lowest_cents = min([sell.price_cents for sell in sells])
    crossed = {
        (sell.zone, buy.zone)
        for buy in buys
        if buy.price_cents >= lowest_cents
        for sell in sells
        if sell.price_cents <= buy.price_cents
    }
    for zones in sorted(crossed):
        require(product.room_kw(*zones) <= 0, "no book has a matchable pair", product.key, zones)
