"""Turning matches into trades."""

from collections.abc import Iterable

from gatebook.domain.book.matching import Sweep, crossed_pair
from gatebook.domain.book.orders import Order
from gatebook.domain.dassa.books import OrderBooks
from gatebook.domain.dassa.books import handlers as book_handlers
from gatebook.domain.dassa.order_events import Cancellation, OrderCancelled
from gatebook.domain.dassa.positions import OPERATOR
from gatebook.domain.dassa.products import Product
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.dassa.transfers import Party, Right, Traded, TradeKind
from gatebook.domain.messages import Event, Events

# Looking a member up on its enumeration is slow.
_BOOK, _KILLED, _UNFILLED = TradeKind.BOOK, Cancellation.KILLED, Cancellation.UNFILLED


def execute(
    dassa: Dassa,
    product: Product,
    taker: Order,
    planned: Sweep,
    all_or_none: bool,
    events: list[Event],
) -> None:
    """Carries out a plan for an order that has just been placed or amended."""
    books = dassa.books
    if planned.left_kw and all_or_none:
        cancel(books, product, taker, _KILLED, events)
        return
    changed_zone = False
    for fill in planned.fills:
        changed_zone = changed_zone or fill.maker.zone != taker.zone
        trade = _book_trade(books, product, taker, fill.maker, fill.volume_kw)
        events.append(trade)
        if taker.buying:
            books.apply_traded(product, taker, fill.maker, trade)
        else:
            books.apply_traded(product, fill.maker, taker, trade)
    if planned.met_own_order:
        cancel(books, product, taker, Cancellation.SELF_TRADE, events)
    elif planned.left_kw and taker.level is None:
        cancel(books, product, taker, _UNFILLED, events)
    if changed_zone and (not product.alone or product.book.is_crossed()):
        for event in use_new_room(dassa, product):
            events.append(event)
            book_handlers.appliers[type(event)](dassa, event)


def cancel(
    books: OrderBooks, product: Product, order: Order, reason: Cancellation, events: list[Event]
) -> None:
    events.append(cancellation(order, reason))
    books.apply_cancelled(product, order)


def cancellation(order: Order, reason: Cancellation) -> OrderCancelled:
    return OrderCancelled(order.organisation, order.id, order.open_kw, reason)


def use_new_room(dassa: Dassa, changed: Product) -> Events:
    """Matches blocked orders after volume has left or entered a zone."""
    sharing = [changed] if changed.alone else changed.period.products
    return uncross(dassa, [each for each in sharing if each.continuous])


def uncross(dassa: Dassa, products: Iterable[Product]) -> Events:
    """Matches resting orders until none can trade. Of each pair, the later order is the taker.

    Qualities and bundles share limits, so a trade in one book can make room in another.
    """
    crossed = [each for each in products if each.book.is_crossed()]
    books = [each for each in crossed if each.open and not dassa.halt_on(each)]
    matched = True
    while matched:
        matched = False
        for product in books:
            while pair := crossed_pair(product.book, product.limits):
                buy, sell, volume_kw = pair
                maker, taker = (buy, sell) if buy.priority < sell.priority else (sell, buy)
                if maker.organisation == taker.organisation:
                    yield cancellation(taker, Cancellation.SELF_TRADE)
                else:
                    yield _book_trade(dassa.books, product, taker, maker, volume_kw)
                    matched = len(books) > 1


def _book_trade(
    books: OrderBooks, product: Product, taker: Order, maker: Order, volume_kw: int
) -> Traded:
    buy = taker if taker.buying else maker
    sell = maker if taker.buying else taker
    if sell.unit == OPERATOR:
        kind, price_cents = TradeKind.SHORTFALL, 0
        rights: tuple[Right, ...] = (
            Right(volume_kw, product.prices.get(buy.zone, product.prices[OPERATOR])),
        )
    else:
        kind, price_cents = _BOOK, maker.price_cents
        position = product.positions[sell.unit]
        rights = position.lowest_paid(volume_kw)
    day, period, service, quality = product.key
    return Traded(
        books.next_trade_id(),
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
