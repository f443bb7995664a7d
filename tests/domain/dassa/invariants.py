"""What must hold after every entry, counted afresh from the events and the positions."""

from collections import Counter
from itertools import product as pairs

from gatebook.domain.book import Side
from gatebook.domain.dassa.lapses import Lapsed
from gatebook.domain.dassa.publication import Awarded
from gatebook.domain.dassa.recalls import TradeRecalled
from gatebook.domain.dassa.transfers import Traded


class Auditor:
    """Show it every entry with `read`, then the state after them with `check`."""

    def __init__(self):
        self._issued = Counter()  # By product and clearing price, less what has lapsed.
        self._held = Counter()  # By product and unit.
        self._breaches = {}
        self._bought = []
        self._only_traded = True

    def read(self, entry):
        assert not entry.refusal or entry.refusal.code != "internal_error", entry
        assert not entry.refusal or entry.user != "system", entry
        for event in entry.events:
            if isinstance(event, Awarded | Lapsed | Traded | TradeRecalled):
                self._count(event, (event.day, event.period, event.service, event.quality))
                self._only_traded &= isinstance(event, Traded)

    def _count(self, event, key):
        if isinstance(event, Awarded):
            self._issued[key, event.price_cents] += event.volume_kw
            self._held[key, event.unit] += event.volume_kw
            return
        assert sum(right.volume_kw for right in event.rights) == event.volume_kw > 0, event
        sign = 1 if isinstance(event, Traded) else -1
        if isinstance(event, Lapsed) or not event.seller.unit:
            for right in event.rights:
                self._issued[key, right.price_cents] += sign * right.volume_kw
        if not isinstance(event, Lapsed):
            self._held[key, event.buyer.unit] += sign * event.volume_kw
            self._held[key, event.seller.unit] -= sign * event.volume_kw
            gainer = event.buyer if sign > 0 else event.seller
            self._bought += [(key, gainer.unit)] if gainer.unit else []
        if isinstance(event, Traded) and event.kind != "bilateral":
            assert event.buyer.organisation != event.seller.organisation, event

    def check(self, state):
        dassa = state.dassa
        orders = [order for own in dassa.orders.values() for order in own.values()]
        rights = Counter()
        for key, product in dassa.products.items():
            own = [order for order in orders if order.product == key]
            _check_book(state, product, own)
            _check_positions(product, own)
            for unit, position in product.positions.items():
                assert position.held_kw == self._held[key, unit], (key, unit)
                rights.update({(key, price): kw for price, kw in position.rights.items()})
        assert rights == Counter(
            {k: kw for k, kw in self._issued.items() if k[0] in dassa.products}
        )

        buying = [(order.product, order.unit) for order in orders if order.side is Side.BUY]
        for key, unit in {*self._bought, *buying}:
            if key in dassa.products:
                _check_qualified(dassa, dassa.products[key], unit)
        breaches = dict(_breaches(state))
        if self._only_traded:
            assert all(kw <= self._breaches.get(name, kw) for name, kw in breaches.items())
        self._breaches, self._bought, self._only_traded = breaches, [], True


def _check_positions(product, orders):
    open_kw = Counter()
    for order in orders:
        open_kw[order.unit, order.side] += order.open_kw
    for unit, position in product.positions.items():
        firm_kw = position.held_kw - position.lapsed_kw
        assert position.buying_kw == open_kw[unit, Side.BUY], (product, unit)
        assert position.selling_kw == open_kw[unit, Side.SELL] <= firm_kw, (product, unit)
        assert sum(position.rights.values()) == firm_kw, (product, unit)


def _check_book(state, product, orders):
    buys, sells = product.book.orders(Side.BUY), product.book.orders(Side.SELL)
    assert sorted(o.priority for o in buys + sells) == sorted(o.priority for o in orders)
    for order in orders:
        assert order.open_kw > 0, order
        assert state.core.now < product.period.trading_closes_at, order
        assert order.expires_at is None or state.core.now < order.expires_at, order
    if product.rules.matching == "continuous" and not state.dassa.halt_on(product):
        crossed = {
            (s.zone, b.zone) for b, s in pairs(buys, sells) if b.price_cents >= s.price_cents
        }
        for source, target in crossed:
            assert _blocked(product, source, target), (product, source, target)


def _blocked(product, source, target):
    limits = [limit for limit in product.period.limits if _meets(product, limit)]
    if source == target:
        return False
    if any(x.zone == target and x.held_kw - x.lapsed_kw >= x.max_kw for x in limits):
        return True
    if not source:
        short = any(x.zone in ("", target) and x.held_kw < x.min_kw for x in limits)
        return not short or any(not x.zone and x.held_kw >= x.max_kw for x in limits)
    bare = any(x.zone == source and x.held_kw - x.lapsed_kw <= x.min_kw for x in limits)
    return bare or product.rules.substitution == "identical"


def _breaches(state):
    """Recounts each limit, and gives how far it is under its minimum and over its maximum."""
    units = state.core.parties.units
    for when, day in state.dassa.days.items():
        for number, period in day.periods.items():
            for index, limit in enumerate(period.limits):
                counted = [
                    position
                    for product in period.products
                    if _meets(product, limit)
                    for unit, position in product.positions.items()
                    if limit.zone in ("", units[unit].zone)
                ]
                assert limit.held_kw == sum(each.held_kw for each in counted), limit
                assert limit.lapsed_kw == sum(each.lapsed_kw for each in counted), limit
                firm_kw = limit.held_kw - limit.lapsed_kw
                yield (when, number, index, "under"), max(0, limit.min_kw - firm_kw)
                yield (when, number, index, "over"), max(0, firm_kw - limit.max_kw)


def _check_qualified(dassa, product, unit):
    caps = dassa.distribution_caps.get(unit, {})
    for service, quality in _services(product).items():
        qualification = dassa.qualifications[unit][service]
        assert _as_good(product, service, qualification.quality, quality), (product, unit)
        committed_kw = sum(
            other.positions[unit].held_kw + other.positions[unit].buying_kw
            for other in product.period.products
            if service in _services(other) and unit in other.positions
        )
        most_kw = min([qualification.volume_kw, *(caps[s] for s in ("", service) if s in caps)])
        assert committed_kw <= most_kw, (product, unit)


def _services(product):
    _, _, name, quality = product.key
    bundle = product.rules.bundle(name)
    return {each.service: each.quality for each in bundle.members} if bundle else {name: quality}


def _meets(product, limit):
    provided = {product.key[2]: ""} | _services(product)
    return limit.service in provided and _as_good(
        product, limit.service, provided[limit.service], limit.quality
    )


def _as_good(product, service, quality, asked):
    if not asked:
        return True
    qualities = product.rules.service(service).qualities
    return qualities.index(quality or qualities[0]) >= qualities.index(asked)
