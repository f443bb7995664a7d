"""Turning matches into trades."""

from collections.abc import Iterable

from gatebook.domain.book import Condition, Side, Sweep, crossed_pair, sweep
from gatebook.domain.dassa.order_events import Cancellation, cancellation
from gatebook.domain.dassa.products import OPERATOR, DassaOrder, Product
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.dassa.transfers import Party, Right, Traded, TradeKind
from gatebook.domain.messages import Events


def plan(
    product: Product, organisation: str, zone: str, side: Side, price_cents: int, volume_kw: int
) -> Sweep[DassaOrder]:
    """What an arriving order would take. Under batch matching, it waits for the gate."""
    if not product.continuous:
        return Sweep([], volume_kw)
    return sweep(product.book, organisation, zone, side, price_cents, volume_kw, product.room)


def will_rest(planned: Sweep[DassaOrder], condition: Condition) -> bool:
    immediate = condition is Condition.IOC or condition is Condition.FOK
    return planned.left_kw > 0 and not immediate and not planned.met_own_order


def execute(
    dassa: Dassa,
    product: Product,
    taker: DassaOrder,
    planned: Sweep[DassaOrder],
    condition: Condition,
) -> Events:
    """Carries out a plan for an order that has just been placed or amended."""
    if planned.left_kw and condition is Condition.FOK:
        yield cancellation(taker, Cancellation.KILLED)
        return
    for fill in planned.fills:
        yield _book_trade(dassa, product, taker, fill.maker, fill.volume_kw)
    if planned.met_own_order:
        yield cancellation(taker, Cancellation.SELF_TRADE)
    elif planned.left_kw and not taker.queued:
        yield cancellation(taker, Cancellation.UNFILLED)
    if any(fill.maker.zone != taker.zone for fill in planned.fills):
        yield from use_new_room(dassa, product)


def use_new_room(dassa: Dassa, changed: Product) -> Events:
    """Matches blocked orders after volume has left or entered a zone."""
    if changed.continuous:
        alone = all(len(products) == 1 for products in changed.sharing.values())
        yield from uncross(dassa, [changed] if alone else changed.period.products)


def uncross(dassa: Dassa, products: Iterable[Product]) -> Events:
    """Matches resting orders until none can trade. Of each pair, the later order is the taker.

    Qualities and bundles share limits, so a trade in one book can make room in another.
    """
    books = [each for each in products if each.open and not dassa.halt_on(each)]
    matched = True
    while matched:
        matched = False
        for product in books:
            while pair := crossed_pair(product.book, product.room):
                buy, sell, volume_kw = pair
                maker, taker = (buy, sell) if buy.priority < sell.priority else (sell, buy)
                if maker.organisation == taker.organisation:
                    yield cancellation(taker, Cancellation.SELF_TRADE)
                else:
                    yield _book_trade(dassa, product, taker, maker, volume_kw)
                    matched = len(books) > 1


def _book_trade(
    dassa: Dassa, product: Product, taker: DassaOrder, maker: DassaOrder, volume_kw: int
) -> Traded:
    buy, sell = (taker, maker) if taker.side is Side.BUY else (maker, taker)
    if sell.unit == OPERATOR:
        kind, price_cents = TradeKind.SHORTFALL, 0
        rights: tuple[Right, ...] = (
            Right(volume_kw, product.prices.get(buy.zone, product.prices[OPERATOR])),
        )
    else:
        kind, price_cents = TradeKind.BOOK, maker.price_cents
        rights = product.positions[sell.unit].lowest_paid(volume_kw)
    return Traded(
        next_trade_id(dassa),
        *product.key,
        volume_kw,
        price_cents,
        kind,
        taker.side,
        Party(buy.organisation, buy.unit, buy.zone, buy.id),
        Party(sell.organisation, sell.unit, sell.zone, sell.id),
        rights,
    )


def next_trade_id(dassa: Dassa) -> str:
    return f"T{dassa.trades_made + 1}"
