"""Turning matches into trades."""

from collections.abc import Iterable

from gatebook.domain.book import BUY, FOK, IOC, Condition, Side, Sweep, crossed_pair, sweep
from gatebook.domain.dassa.order_events import Cancellation, cancellation
from gatebook.domain.dassa.products import OPERATOR, DassaOrder, Product
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.dassa.transfers import Party, Right, Traded, TradeKind
from gatebook.domain.messages import Events


def plan(
    product: Product,
    organisation: str,
    zone: str,
    side: Side,
    price_cents: int,
    volume_kw: int,
    condition: Condition,
) -> tuple[Sweep[DassaOrder], bool]:
    """What an arriving order would take, and whether any of it would rest.

    Under batch matching, it waits for the gate.
    """
    if not product.continuous:
        return Sweep([], volume_kw), True
    planned = sweep(product.book, organisation, zone, side, price_cents, volume_kw, product.room)
    immediate = condition is IOC or condition is FOK
    return planned, planned.left_kw > 0 and not immediate and not planned.met_own_order


def execute(
    dassa: Dassa,
    product: Product,
    taker: DassaOrder,
    planned: Sweep[DassaOrder],
    condition: Condition,
) -> Events:
    """Carries out a plan for an order that has just been placed or amended."""
    if planned.left_kw and condition is FOK:
        yield cancellation(taker, Cancellation.KILLED)
        return
    changed_zone = False
    for fill in planned.fills:
        changed_zone = changed_zone or fill.maker.zone != taker.zone
        yield _book_trade(dassa, product, taker, fill.maker, fill.volume_kw)
    if planned.met_own_order:
        yield cancellation(taker, Cancellation.SELF_TRADE)
    elif planned.left_kw and not taker.queued:
        yield cancellation(taker, Cancellation.UNFILLED)
    if changed_zone:
        yield from use_new_room(dassa, product)


def use_new_room(dassa: Dassa, changed: Product) -> Events:
    """Matches blocked orders after volume has left or entered a zone."""
    if not changed.alone:
        return uncross(dassa, (each for each in changed.period.products if each.continuous))
    return (
        uncross(dassa, [changed]) if changed.continuous and changed.book.is_crossed() else iter(())
    )


def uncross(dassa: Dassa, products: Iterable[Product]) -> Events:
    """Matches resting orders until none can trade. Of each pair, the later order is the taker.

    Qualities and bundles share limits, so a trade in one book can make room in another.
    """
    crossed = (each for each in products if each.book.is_crossed())
    books = [each for each in crossed if each.open and not dassa.halt_on(each)]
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
    buy, sell = (taker, maker) if taker.side is BUY else (maker, taker)
    if sell.unit == OPERATOR:
        kind, price_cents = TradeKind.SHORTFALL, 0
        rights: tuple[Right, ...] = (
            Right(volume_kw, product.prices.get(buy.zone, product.prices[OPERATOR])),
        )
    else:
        kind, price_cents = TradeKind.BOOK, maker.price_cents
        rights = product.positions[sell.unit].lowest_paid(volume_kw)
    day, period, service, quality = product.key
    return Traded(
        next_trade_id(dassa),
        day,
        period,
        service,
        quality,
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
