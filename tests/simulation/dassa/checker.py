"""DASSA's invariants. After each entry, it checks the books and the units that were touched."""

from itertools import count
from operator import attrgetter

from gatebook.domain.dassa.halts import TradingHalted, TradingResumed
from gatebook.domain.dassa.lapses import Lapsed
from gatebook.domain.dassa.order_events import OrderAmended, OrderCancelled, OrderPlaced
from gatebook.domain.dassa.qualifications import DistributionCapSet, UnitQualified
from gatebook.domain.dassa.recalls import TradeRecalled
from gatebook.domain.dassa.transfers import Traded
from tests.simulation.dassa import comparisons
from tests.simulation.dassa.auctions import Auctions
from tests.simulation.dassa.book import Order, check_fill, check_no_match, first_match
from tests.simulation.dassa.register import check_qualified
from tests.simulation.violations import require

_TERMS = attrgetter("day", "service", "volume_kw", "condition", "expires_at")
_TRANSFER = attrgetter("volume_kw", "rights", "buyer.unit", "seller.unit")


class Checker:
    compare = comparisons.compare_state
    compare_views = comparisons.compare_views

    def __init__(self):
        self._qualifications, self._caps, self._halts = {}, {}, set()
        self._auctions = auctions = Auctions(self._qualifications, self._caps)
        self.products, self.days_over = auctions.products, auctions.days_over
        self.orders, self.trades, self.recalled = {}, {}, set()
        self._arrivals = count(1)
        self._begin()
        self.handlers = auctions.handlers | {
            UnitQualified: self._unit_qualified,
            DistributionCapSet: self._cap_set,
            TradingHalted: lambda event, entry: self._halts.add(event.scope),
            TradingResumed: self._trading_resumed,
            OrderPlaced: self._order_placed,
            OrderAmended: self._order_amended,
            OrderCancelled: self._order_cancelled,
            Traded: self._traded,
            TradeRecalled: self._trade_recalled,
            Lapsed: self._lapsed,
        }

    def _begin(self):
        """Dictionaries keep their order, so a seed always reports the same violation first."""
        self._books, self._buyers, self._sellers, self._arriving = {}, {}, {}, {}

    def end_of(self, entry):
        self._auctions.check_totals()
        if not (self._books or self._buyers):
            return
        for order, condition in self._arriving.items():
            rests = order.open_kw and condition in ("IOC", "FOK")
            require(not rests, "an immediate order never rests", order)
        for product, unit in self._sellers:
            covered = product.open_kw["sell"].get(unit, 0) <= product.firm_kw(unit)
            require(covered or not unit, "no unit is oversold", unit, product.key)
        for (product, unit), gained in self._buyers.items():
            if unit and (gained or product.open_kw["buy"].get(unit)):
                check_qualified(product, unit, self._qualifications, self._caps)
        for product in self._books:
            is_open = entry.at < product.period.closes_at and not self._halted(product)
            if is_open and product.period.rules.matching == "continuous":
                check_no_match(product)
        self._begin()

    def _halted(self, product):
        day, period, name, _ = product.key
        return self._halts and any(
            halt.day in (None, day)
            and halt.period in (None, period)
            and halt.service in ("", name, *product.grades)
            for halt in self._halts
        )

    def _trading_resumed(self, event, entry):
        self._halts.remove(event.scope)
        self._books |= dict.fromkeys(order.product for order in self.orders.values())

    def _unit_qualified(self, event, entry):
        self._qualifications[event.unit, event.service] = (event.volume_kw, event.quality)
        self._recheck_buys(event.unit)

    def _cap_set(self, event, entry):
        self._caps.pop((event.unit, event.service), None)
        if event.volume_kw is not None:
            self._caps[event.unit, event.service] = event.volume_kw
        self._recheck_buys(event.unit)

    def _recheck_buys(self, unit):
        for order in self.orders.values():
            if order.unit == unit:
                self._buyers.setdefault((order.product, unit), False)

    def _order_placed(self, event, entry):
        command, key = entry.command, (event.organisation, event.order)
        asked = (command.unit, command.side, command.price_cents) if event.unit else ("", "sell", 0)
        as_sent = asked == (event.unit, event.side, event.price_cents)
        require(as_sent and _TERMS(event) == _TERMS(command), "an order is placed as it was sent")
        require(key not in self.orders, "an open order's id is its own")
        product = self._auctions.product_of(event)
        terms = (event.unit, event.zone, event.side, event.price_cents, event.expires_at)
        order = self.orders[key] = Order(*key, *terms, product)
        order.change(event.volume_kw)
        self._arrive(order, event.condition, entry)

    def _order_amended(self, event, entry):
        order, command = self.orders[event.organisation, event.order], entry.command
        price_cents = order.price_cents if command.price_cents is None else command.price_cents
        volume_kw = order.open_kw if command.volume_kw is None else command.volume_kw
        if price_cents != order.price_cents or volume_kw > order.open_kw:
            self._arrive(order, "GTC", entry)
        order.price_cents = price_cents
        order.change(volume_kw - order.open_kw)

    def _arrive(self, order, condition, entry):
        product = order.product
        is_open = entry.at < product.period.closes_at and not self._halted(product)
        require(is_open, "a closed or halted book takes no order", order)
        order.arrival = next(self._arrivals)
        self._arriving[order], self._books[product] = condition, None
        touched = self._buyers if order.side == "buy" else self._sellers
        touched.setdefault((product, order.unit), False)

    def _order_cancelled(self, event, entry):
        order = self.orders[event.organisation, event.order]
        require(event.volume_kw == order.open_kw, "all that is open is cancelled", order)
        if self._arriving.get(order) == "FOK":
            whole = event.volume_kw == entry.command.volume_kw
            require(whole, "a FOK order fills in full or not at all", order)
        elif event.reason == "unfilled":
            require(not first_match(order), "an IOC order takes all that it can", order)
        self._reduce(order, order.open_kw)

    def _reduce(self, order, volume_kw):
        order.change(-volume_kw)
        if not order.open_kw:
            del self.orders[order.organisation, order.id]

    def _traded(self, event, entry):
        product, buyer, seller = self._auctions.product_of(event), event.buyer, event.seller
        period = product.period
        in_batch = period.rules.matching == "batch" and event.kind != "bilateral"
        in_time = entry.at == period.closes_at if in_batch else entry.at < period.closes_at
        require(in_time and not self._halted(product), "a closed or halted book makes no trade")
        room_kw = product.room_kw(seller.zone, buyer.zone)
        require(event.volume_kw <= room_kw, "no trade worsens a zone", room_kw, product.bounds)
        if event.kind != "bilateral":
            buy, sell = (self.orders[party.organisation, party.order] for party in (buyer, seller))
            named = (buy.product, sell.product, buy.unit, sell.unit)
            require(named == (product, product, buyer.unit, seller.unit), "a trade is its orders'")
            check_fill(event, buy, sell, self._arriving, entry.at)
            self._reduce(buy, event.volume_kw)
            self._reduce(sell, event.volume_kw)
        if not seller.unit:
            price_cents = product.prices.get(buyer.zone, product.prices[""])
            at_price = all(right.price_cents == price_cents for right in event.rights)
            require(at_price, "a shortfall is sold with the right to the clearing price")
        require(event.trade not in self.trades, "a trade's id is its own")
        self.trades[event.trade] = event
        self._move(event, seller, buyer)

    def _trade_recalled(self, event, entry):
        trade = self.trades[event.trade]
        undoes = event.trade not in self.recalled and _TRANSFER(event) == _TRANSFER(trade)
        require(undoes, "a recall undoes its trade, once", trade)
        self.recalled.add(event.trade)
        self._move(event, event.buyer, event.seller)

    def _lapsed(self, event, entry):
        self._move(event, event, None)

    def _move(self, event, giver, taker):
        product = self._auctions.product_of(event)
        rights = [(right.volume_kw, right.price_cents) for right in event.rights]
        whole = sum(kw for kw, _ in rights) == event.volume_kw and min(rights)[0] > 0
        require(whole, "volume and the rights to payment are conserved", rights)
        product.credit(giver.unit, giver.zone, rights, -1, lapsing=taker is None)
        self._sellers[product, giver.unit] = True
        if taker:
            product.credit(taker.unit, taker.zone, rights)
            self._buyers[product, taker.unit] = True
        self._books |= dict.fromkeys(product.period.products)
