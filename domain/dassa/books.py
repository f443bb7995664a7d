"""The one owner of orders, positions and zonal totals, and how each event changes them."""

from datetime import date
from typing import TYPE_CHECKING, Any, ClassVar

from gatebook.domain.agenda import Agenda
from gatebook.domain.book.orders import BUY, SELL, Order, ProductKey, Side
from gatebook.domain.dassa.order_events import (
    ExpireOrder,
    OrderAmended,
    OrderCancelled,
    OrderPlaced,
)
from gatebook.domain.dassa.positions import OPERATOR
from gatebook.domain.dassa.products import Product
from gatebook.domain.dassa.transfers import Party, Right, Traded
from gatebook.domain.handlers import Handlers
from gatebook.domain.id_table import IdTable
from gatebook.domain.saving import Saveable

if TYPE_CHECKING:
    from gatebook.domain.dassa.state import Dassa


class OrderBooks(Saveable):
    """The books of every day that is published and not over."""

    FIELDS: ClassVar[dict[str, Any]] = {
        "orders": dict[str, dict[str, Order]],
        "order_ids": dict[str, dict[date, IdTable]],
        "trades": dict[date, dict[int, Traded]],
        "last_priority": int,
        "trades_made": int,
    }

    def __init__(
        self,
        orders: dict[str, dict[str, Order]] | None = None,
        order_ids: dict[str, dict[date, IdTable]] | None = None,
        trades: dict[date, dict[int, Traded]] | None = None,
        last_priority: int = 0,
        trades_made: int = 0,
    ) -> None:
        self.orders = orders or {}
        """Open orders, by organisation and id."""
        self.order_ids = order_ids or {}
        """Every order id used, by organisation and day."""
        self.trades = trades or {}
        """Those that stand, by day and number."""
        self.last_priority = last_priority
        self.trades_made = trades_made
        self.products: dict[ProductKey, Product] = {}
        self.known_as: dict[ProductKey, Product] = {}
        """The same, and each lowest quality once more under no name."""
        self._past_trades: dict[int, Traded] = {}
        """Freeing a busy day's trades at once would hold up orders, so each new one frees two."""
        self._passing: Order | None = None
        """An order that will not rest, for as long as its entry is filling or cancelling it."""
        self._moved: list[Product] | None = None
        self._agenda: Agenda

    def link(self, agenda: Agenda) -> None:
        """Fills the books with the orders that a snapshot held. Their products come first."""
        self._agenda = agenda
        resting = [order for orders in self.orders.values() for order in orders.values()]
        for order in sorted(resting, key=_priority):
            product = self.products[order.product]
            order.product = product.key
            product.book.add(order)

    def add_products(self, products: list[Product]) -> None:
        for product in products:
            self.products[product.key] = product
            self.known_as.update(dict.fromkeys(product.keys, product))

    def end_day(self, day: date) -> None:
        self._past_trades = self.trades.pop(day, {})
        for by_day in self.order_ids.values():
            by_day.pop(day, None)
        for index in (self.products, self.known_as):
            for key in [key for key in index if key[0] == day]:
                del index[key]

    def is_used(self, organisation: str, order_id: str) -> bool:
        by_day = self.order_ids.get(organisation)
        if by_day is not None:
            for used in by_day.values():
                if used.get(order_id) is not None:
                    return True
        return False

    def watch_depth(self) -> None:
        self._moved = []

    def take_moves(self) -> list[tuple[ProductKey, Side, int, int]]:
        """Each price whose volume has changed since the last call, with its volume now."""
        assert self._moved is not None, "Nobody is watching the depth."
        moves = []
        for product in sorted(self._moved, key=_key):
            for side, prices in ((BUY, product.moved_buys), (SELL, product.moved_sells)):
                for price_cents in sorted(prices):
                    volume_kw = product.book.volume_at(side, price_cents)
                    moves.append((product.key, side, price_cents, volume_kw))
                prices.clear()
        self._moved.clear()
        return moves

    def apply_placed(self, product: Product, event: OrderPlaced) -> Order:
        order = Order(
            event.order,
            event.organisation,
            event.user,
            event.unit,
            event.zone,
            product.key,
            event.side,
            event.price_cents,
            event.volume_kw,
            event.expires_at,
            0,
        )
        by_day = self.order_ids.get(order.organisation)
        if by_day is None:
            by_day = self.order_ids[order.organisation] = {}
            self.orders[order.organisation] = {}
        used = by_day.get(product.key[0])
        if used is None:
            used = by_day[product.key[0]] = IdTable()
        used.put(order.id, 0)
        self._open(product, order, event.rests)
        return order

    def apply_amended(self, product: Product, order: Order, event: OrderAmended) -> None:
        if event.keeps_place:
            self._reduce(product, order, order.open_kw - event.volume_kw)
        else:
            self._reduce(product, order, order.open_kw)
            order.price_cents, order.open_kw = event.price_cents, event.volume_kw
            self._open(product, order, event.rests)

    def apply_cancelled(self, product: Product, order: Order) -> None:
        self._reduce(product, order, order.open_kw)

    def apply_traded(
        self, product: Product, buy: Order | None, sell: Order | None, event: Traded
    ) -> None:
        """A bilateral trade has no orders."""
        buyer, volume_kw = event.buyer, event.volume_kw
        if buy is not None:
            self._reduce(product, buy, volume_kw)
        if sell is not None:
            self._reduce(product, sell, volume_kw)
        transfer(product, event.seller, buyer, volume_kw, event.rights)
        position = product.position(buyer.unit)
        position.purchases += 1
        trades = self.trades.get(product.key[0])
        if trades is None:
            trades = self.trades[product.key[0]] = {}
        self.trades_made += 1
        trades[self.trades_made] = event
        for _ in range(min(2, len(self._past_trades))):
            self._past_trades.popitem()

    def next_trade_id(self) -> str:
        return f"T{self.trades_made + 1}"

    def standing_trade(self, trade_id: str) -> Traded | None:
        digits = trade_id.removeprefix("T")
        for trades in self.trades.values():
            trade = trades.get(int(digits)) if digits.isdecimal() else None
            if trade is not None and trade.trade == trade_id:
                return trade
        return None

    def forget_trade(self, day: date, trade_id: str) -> None:
        del self.trades[day][int(trade_id.removeprefix("T"))]

    def order_named(self, organisation: str, order_id: str) -> Order:
        order = self._passing
        if order is not None and order.id == order_id and order.organisation == organisation:
            return order
        own = self.orders[organisation]
        return own[order_id]

    def _open(self, product: Product, order: Order, rests: bool) -> None:
        self.last_priority += 1
        order.priority = self.last_priority
        _reserve(product, order, order.open_kw)
        if rests:
            own = self.orders[order.organisation]
            own[order.id] = order
            product.book.add(order)
            self._note_move(product, order)
        else:
            self._passing = order
        if order.expires_at is not None:
            self._agenda.schedule(order.expires_at, ExpireOrder(order.organisation, order.id))

    def _reduce(self, product: Product, order: Order, volume_kw: int) -> None:
        _reserve(product, order, -volume_kw)
        if order.level is not None:
            product.book.reduce(order, volume_kw)
            self._note_move(product, order)
        else:
            order.open_kw -= volume_kw
        if order.open_kw:
            return
        if order is self._passing:
            self._passing = None
        else:
            own = self.orders[order.organisation]
            del own[order.id]
        if order.expires_at is not None:
            self._agenda.cancel(ExpireOrder(order.organisation, order.id))

    def _note_move(self, product: Product, order: Order) -> None:
        if self._moved is None:
            return
        if not product.moved_buys and not product.moved_sells:
            self._moved.append(product)
        prices = product.moved_buys if order.buying else product.moved_sells
        prices.add(order.price_cents)


def _reserve(product: Product, order: Order, volume_kw: int) -> None:
    """An open order counts against what its unit may buy, or has left to sell."""
    if order.buying:
        position = product.position(order.unit)
        position.buying_kw += volume_kw
    elif order.unit != OPERATOR:
        position = product.positions[order.unit]
        position.selling_kw += volume_kw


def transfer(
    product: Product, giver: Party, taker: Party, volume_kw: int, rights: tuple[Right, ...]
) -> None:
    """Moves an obligation. The operator has no position: what it sells is new volume."""
    unit = giver.unit
    if unit != OPERATOR:
        position = product.positions[unit]
        position.held_kw -= volume_kw
        position.remove_rights(rights)
        product.limits.count(giver.zone, -volume_kw, 0)
    unit = taker.unit
    if unit != OPERATOR:
        position = product.position(unit)
        position.held_kw += volume_kw
        for right in rights:
            position.add_right(right.volume_kw, right.price_cents)
        product.limits.count(taker.zone, volume_kw, 0)


def _priority(order: Order) -> int:
    return order.priority


def _key(product: Product) -> ProductKey:
    return product.key


def order_placed(dassa: "Dassa", event: OrderPlaced) -> None:
    books = dassa.books
    books.apply_placed(books.products[event.day, event.period, event.service, event.quality], event)


def order_amended(dassa: "Dassa", event: OrderAmended) -> None:
    books = dassa.books
    order = books.order_named(event.organisation, event.order)
    books.apply_amended(books.products[order.product], order, event)


def order_cancelled(dassa: "Dassa", event: OrderCancelled) -> None:
    books = dassa.books
    order = books.order_named(event.organisation, event.order)
    books.apply_cancelled(books.products[order.product], order)


def traded(dassa: "Dassa", event: Traded) -> None:
    books = dassa.books
    product = books.products[event.day, event.period, event.service, event.quality]
    buy, sell = _order_of(books, event.buyer), _order_of(books, event.seller)
    books.apply_traded(product, buy, sell, event)


def _order_of(books: OrderBooks, party: Party) -> Order | None:
    order_id = party.order
    return books.order_named(party.organisation, order_id) if order_id else None


handlers: Handlers["Dassa"] = Handlers()
handlers.applies(OrderPlaced)(order_placed)
handlers.applies(OrderAmended)(order_amended)
handlers.applies(OrderCancelled)(order_cancelled)
handlers.applies(Traded)(traded)
