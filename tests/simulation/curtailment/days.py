"""The checker's own account of one day's trading, worked out a half hour at a time."""

from collections import Counter
from fractions import Fraction

from tests.simulation.violations import require, require_same

HALF_HOUR = 30 * 60 * 10**6


class Day:
    def __init__(self):
        self.posted, self.orders, self.resources, self.pricing = None, {}, None, None
        self._used_kw = Counter()

    @property
    def busy(self):
        """The start of each half hour that has a constraint."""
        return sorted({at for each in self.posted.look_aheads for at in starts_of(each)})

    def _most_kw(self, order, look_ahead, at):
        """A buyer's is what the host would curtail, going down the list."""
        resource = self.resources[order.resource]
        left_kw = sum(w.volume_kw for w in look_ahead.windows if w.starts_at <= at < w.ends_at)
        if not left_kw or resource.id not in look_ahead.resources:
            return 0
        if order.side == "sell":
            return min(resource.installed_kw, getattr(resource, f"{look_ahead.relief}_kw"))
        curtailed_kw = 0
        for each in self.posted.contracts:
            if each.resource in look_ahead.resources:
                called_kw = min(left_kw, each.volume_kw)
                left_kw -= called_kw
                if (each.resource, each.kind) == (resource.id, "curtailable"):
                    curtailed_kw += called_kw
        return min(resource.installed_kw, curtailed_kw)

    def _rooms_kw(self, order, look_ahead, at):
        """What is left of the order, and of its resource under this and under all constraints."""
        name, every = order.resource, self.posted.look_aheads
        here_kw = self._most_kw(order, look_ahead, at)
        used = {each.constraint: self._used_kw[name, each.constraint, at] for each in every}
        if order.side == "buy":
            overall_kw = max(self._most_kw(order, each, at) for each in every)
        else:
            opposed = any(used[e.constraint] for e in every if e.relief != look_ahead.relief)
            overall_kw = 0 if opposed else here_kw
        offered_kw = order.volume_kw if order.starts_at <= at < order.ends_at else 0
        resource_kw = min(here_kw - used[look_ahead.constraint], overall_kw - sum(used.values()))
        return offered_kw - self._used_kw[order.id, at], resource_kw

    def traded(self, event):
        trade, bid, offer = event.trade, self.orders[event.bid], self.orders[event.offer]
        (look_ahead,) = (e for e in self.posted.look_aheads if e.constraint == trade.constraint)
        require(_meet(bid, offer), "a bid meets both of its offer's prices", bid, offer)
        other = bid if self.pricing == "midpoint" else offer
        pairs = zip(_prices(offer), _prices(other), strict=True)
        due = tuple(round(Fraction(sum(pair), 2)) for pair in pairs)
        require(_prices(trade) == due, "a trade is at its offer's prices, or midway", trade, due)
        for order, side in ((bid, trade.buyer), (offer, trade.seller)):
            require(order.resource == side.resource, "a trade is between its orders' resources")
            for each in trade.half_hours:
                order_kw, resource_kw = self._rooms_kw(order, look_ahead, each.starts_at)
                require(0 < each.volume_kw <= order_kw, "a trade is within its orders", order, each)
                rule = "no resource is committed beyond its capacity"
                require(each.volume_kw <= resource_kw, rule, order, each, resource_kw)
                self._used_kw[order.id, each.starts_at] += each.volume_kw
                self._used_kw[order.resource, trade.constraint, each.starts_at] += each.volume_kw

    def check_nothing_is_left(self):
        for look_ahead in self.posted.look_aheads:
            for at in starts_of(look_ahead):
                rooms_kw = {e: self._rooms_kw(e, look_ahead, at) for e in self.orders.values()}
                live = [each for each, room_kw in rooms_kw.items() if min(room_kw) > 0]
                pairs = [(bid, offer) for bid in live for offer in live if _meet(bid, offer)]
                require(not pairs, "matching goes on until no pair is left", at, pairs)

    def check_traded_list(self, entries, trades, at):
        """`entries` is the product's list for the half hour from `at`."""
        master = self.posted.contracts
        live = {t.id: (t, h.volume_kw) for t in trades for h in t.half_hours if h.starts_at == at}
        sellers = {trade.seller.resource for trade, _ in live.values()}
        rule = "the traded list conserves volume"
        require_same(_volumes(entries, sellers), _volumes(master, sellers), rule)
        ids = [each.id for each in entries]
        require(len(set(ids)) == len(ids), "a contract is in the traded list once", entries)
        for trade, volume_kw in live.values():
            moved = [(e.id, e.volume_kw) for e in entries if e.trade == trade.id]
            due = [(trade.seller.contract, volume_kw), (trade.buyer.contract, volume_kw)]
            require(moved == due, "a seller is called before its buyer", trade, entries)
        stayed = [each.id for each in entries if not each.trade]
        in_order = [each.id for each in master if each.id in stayed or not live]
        require(stayed == in_order, "what did not trade keeps its order", entries)


def starts_of(look_ahead):
    return [at for w in look_ahead.windows for at in range(w.starts_at, w.ends_at, HALF_HOUR)]


def _prices(each):
    return each.availability_price_cents, each.utilisation_price_cents


def _meet(bid, offer):
    return (
        (bid.side, offer.side) == ("buy", "sell")
        and bid.organisation != offer.organisation
        and all(map(int.__ge__, _prices(bid), _prices(offer)))
    )


def _volumes(entries, sellers):
    """A seller is listed with what it sold, which is checked trade by trade."""
    found = Counter()
    for each in entries:
        if each.resource not in sellers or each.kind != "non_curtailable":
            found[each.resource, each.kind] += each.volume_kw
    return found
