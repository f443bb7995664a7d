"""One book by the letter of the rulings: flat lists, and every total counted afresh.

It shares no code with the venue. Each method returns whether the request was accepted.
"""

from dataclasses import dataclass, replace

BUY, SELL = "buy", "sell"


@dataclass
class Unit:
    organisation: str
    zone: str
    qualified_kw: int
    held_kw: int
    lapsed_kw: int = 0


@dataclass
class Order:
    id: str
    unit: str
    side: str
    price_cents: int
    open_kw: int
    expires_at: int | None = None


class NaiveBook:
    def __init__(self, units, bounds, now, closes_at, lapse_closes_at):
        """`bounds` gives each zone's least and most."""
        self.units, self.bounds = units, bounds
        self.now, self.closes_at, self.lapse_closes_at = now, closes_at, lapse_closes_at
        self.orders = []  # Oldest first.
        self.trades = []

    def place(self, order, condition):
        too_late = self.now >= min(self.closes_at, order.expires_at or self.closes_at)
        if too_late or order.open_kw > self._free_kw(order.unit, order.side):
            return False
        self._arrive(order, condition)
        return True

    def amend(self, order_id, price_cents, open_kw):
        old = next((order for order in self.orders if order.id == order_id), None)
        if old is None or open_kw > old.open_kw + self._free_kw(old.unit, old.side):
            return False
        if price_cents == old.price_cents and open_kw <= old.open_kw:
            old.open_kw = open_kw
        else:
            self.orders.remove(old)
            self._arrive(replace(old, price_cents=price_cents, open_kw=open_kw), "GTC")
        return True

    def cancel(self, order_id):
        before = len(self.orders)
        self.orders = [order for order in self.orders if order.id != order_id]
        return len(self.orders) < before

    def lapse(self, name, volume_kw):
        unit = self.units[name]
        if self.now >= self.lapse_closes_at or volume_kw > unit.held_kw - unit.lapsed_kw:
            return False
        unit.lapsed_kw += volume_kw
        self._cancel_uncovered(name)
        self._use_room()
        return True

    def qualify(self, name, volume_kw):
        self.units[name].qualified_kw = volume_kw
        self._cancel_uncovered(name)
        return True

    def advance(self, now):
        self.now = now
        self.orders = [
            order
            for order in self.orders
            if now < min(self.closes_at, order.expires_at or self.closes_at)
        ]
        return True

    def queue(self, side):
        sign = -1 if side == BUY else 1
        own = [order for order in self.orders if order.side == side]
        return sorted(own, key=lambda order: sign * order.price_cents)

    def _arrive(self, order, condition):
        if condition == "FOK":
            units = {name: replace(unit) for name, unit in self.units.items()}
            trial = NaiveBook(units, self.bounds, self.now, self.closes_at, self.lapse_closes_at)
            trial.orders = [replace(resting) for resting in self.orders]
            trial._take(copy := replace(order))
            if copy.open_kw:
                return
        met_own = self._take(order)
        if order.open_kw and not met_own and condition in ("GTC", "GTD"):
            self.orders.append(order)
        self._use_room()

    def _take(self, order):
        """Returns whether the order stopped at one of its own organisation."""
        for resting in self.queue(SELL if order.side == BUY else BUY):
            buy, sell = (order, resting) if order.side == BUY else (resting, order)
            if self._tradable_kw(buy, sell):
                if self._same_owner(buy, sell):
                    return True
                self._trade(buy, sell, resting.price_cents)
        return False

    def _use_room(self):
        while True:
            pairs = ((buy, sell) for buy in self.queue(BUY) for sell in self.queue(SELL))
            pair = next((pair for pair in pairs if self._tradable_kw(*pair)), None)
            if pair is None:
                return
            older, newer = sorted(pair, key=self.orders.index)
            if self._same_owner(*pair):
                self.orders.remove(newer)
            else:
                self._trade(*pair, older.price_cents)

    def _trade(self, buy, sell, price_cents):
        volume_kw = self._tradable_kw(buy, sell)
        buy.open_kw -= volume_kw
        sell.open_kw -= volume_kw
        self.units[buy.unit].held_kw += volume_kw
        self.units[sell.unit].held_kw -= volume_kw
        self.trades.append((buy.id, sell.id, price_cents, volume_kw))
        self.orders = [order for order in self.orders if order.open_kw]

    def _tradable_kw(self, buy, sell):
        if buy.price_cents < sell.price_cents:
            return 0
        allowed = [buy.open_kw, sell.open_kw]
        source, target = self.units[sell.unit].zone, self.units[buy.unit].zone
        if source != target:
            allowed.append(self._firm_kw(source) - self.bounds[source][0])
            allowed.append(self.bounds[target][1] - self._firm_kw(target))
        return max(0, min(allowed))

    def _firm_kw(self, zone):
        return sum(u.held_kw - u.lapsed_kw for u in self.units.values() if u.zone == zone)

    def _same_owner(self, buy, sell):
        return self.units[buy.unit].organisation == self.units[sell.unit].organisation

    def _own(self, name, side):
        return [order for order in self.orders if (order.unit, order.side) == (name, side)]

    def _free_kw(self, name, side):
        unit = self.units[name]
        most_kw = unit.qualified_kw - unit.held_kw if side == BUY else unit.held_kw - unit.lapsed_kw
        return most_kw - sum(order.open_kw for order in self._own(name, side))

    def _cancel_uncovered(self, name):
        for side in (BUY, SELL):
            while self._own(name, side) and self._free_kw(name, side) < 0:
                self.orders.remove(self._own(name, side)[-1])
