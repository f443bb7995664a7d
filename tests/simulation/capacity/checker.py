"""The checker's own Capacity & Trade Register, kept from events and none of the engine's rules."""

from collections import Counter, defaultdict

from gatebook.domain.capacity.projects.commissioning import CandidateCommissioned
from gatebook.domain.capacity.qualification.candidates import CandidateRegistered
from gatebook.domain.capacity.qualification.results import CapacityUnitQualified
from gatebook.domain.capacity.register import (
    CapacityCommitted,
    CapacityTradeRegistered,
    CapacityTradeTerminated,
)
from gatebook.domain.capacity.secondary.clearing import SecondaryAuctionCleared
from gatebook.domain.capacity.secondary.orders import (
    SecondaryOrderAccepted,
    SecondaryOrderWithdrawn,
)
from gatebook.domain.capacity.secondary.products import SecondaryAuctionScheduled
from gatebook.domain.capacity.settlement.balance import SocialisationBalanceMoved
from gatebook.domain.quantities import MINUTE, TIME
from gatebook.domain.shared.runs import StatementIssued
from tests.simulation.capacity.profiles import Profile
from tests.simulation.capacity.security import Security
from tests.simulation.violations import require, require_same

_HALF_HOUR = 30 * MINUTE


class Checker:
    """Each unit of the stream is one candidate, of the same name."""

    def __init__(self):
        self._in_service_kw, self._qualified, self._most_gross_kw = Counter(), {}, Counter()
        self._trades, self._won_kw, self._touched = {}, Counter(), {}
        self._held, self._awarded, self._net, self._committed = (
            defaultdict(Profile) for _ in range(4)
        )
        self._terms, self._orders, self._results = {}, defaultdict(dict), {}
        self._fills, self._least_following_ppm = [], defaultdict(lambda: 10**6)
        self._issued_cents, self._balances_cents = Counter(), Counter()
        self._statements = {}
        self._security = Security(self._statements)
        self.handlers = self._security.handlers | {
            CandidateRegistered: self._registered,
            CandidateCommissioned: self._commissioned,
            CapacityUnitQualified: self._unit_qualified,
            CapacityTradeRegistered: self._traded,
            CapacityTradeTerminated: self._terminated,
            CapacityCommitted: self._commitment_made,
            SecondaryAuctionScheduled: self._scheduled,
            SecondaryOrderAccepted: self._ordered,
            SecondaryOrderWithdrawn: self._withdrawn,
            SecondaryAuctionCleared: self._cleared,
            StatementIssued: self._statement_issued,
            SocialisationBalanceMoved: self._balance_moved,
        }

    def _registered(self, event, entry):
        if not event.candidate.proposed:
            self._commissioned(event.candidate, entry, event.candidate.unit)

    def _commissioned(self, event, entry, name=None):
        name = name or event.candidate
        self._in_service_kw[name] = max(self._in_service_kw[name], event.capacity_kw)

    def _unit_qualified(self, event, entry):
        result, unit = event.result, event.result.unit
        if event.final:
            self._qualified[event.auction, unit] = result
            gross_kw = result.gross_existing_kw + result.gross_new_kw
            self._most_gross_kw[unit] = max(self._most_gross_kw[unit], gross_kw)

    def _traded(self, event, entry):
        trade, unit = event.trade, event.trade.unit
        require(trade.id not in self._trades, "a trade has an id of its own", trade)
        self._trades[trade.id] = trade
        self._held[unit].add(trade.spans, trade.volume_kw)
        if trade.origin == "primary":
            self._award(trade)
        elif trade.origin == "secondary":
            self._fills.append(trade)

    def _award(self, trade):
        rule, unit = "no unit is awarded more than it is qualified for", trade.unit
        result, key = self._qualified[trade.auction, unit], (trade.auction, unit, not trade.project)
        self._won_kw[key] += trade.volume_kw
        most_kw = result.net_new_kw if trade.project else result.net_existing_kw
        require(0 < self._won_kw[key] <= most_kw, rule, trade, result)
        self._awarded[unit].add(trade.spans, trade.volume_kw)
        require(self._awarded[unit].highest() <= self._most_gross_kw[unit], rule, trade, result)

    def _terminated(self, event, entry):
        self._held[event.unit].add(event.spans, -event.volume_kw)
        if self._trades[event.trade].origin == "primary":
            self._awarded[event.unit].add(event.spans, -event.volume_kw)

    def _commitment_made(self, event, entry):
        change, trade = event.commitment, self._trades[event.commitment.trade]
        self._net[trade.unit].add(change.spans, change.volume_kw)
        self._touched[trade.unit] = None
        own, (low, high) = self._committed[trade.id], sorted((0, trade.volume_kw))
        own.add(change.spans, change.volume_kw)
        require(low <= own.lowest() <= own.highest() <= high, "a trade is settled once", trade)
        if trade.project:
            (part,) = self._qualified[trade.auction, trade.unit].candidates
            built_kw = self._in_service_kw[trade.unit] - part.initial_existing_kw
            require(own.highest() <= built_kw, "net capacity is commissioned", trade, built_kw)

    def _scheduled(self, event, entry):
        self._terms[event.auction] = event.terms

    def _ordered(self, event, entry):
        terms = self._terms[event.auction]
        require(terms.opens_at <= entry.at < terms.gate_at, "orders come while the gate is open")
        self._orders[event.auction][event.unit] = event.order

    def _withdrawn(self, event, entry):
        del self._orders[event.auction][event.unit]

    def _cleared(self, event, entry):
        terms, fills, self._fills = self._terms[event.auction], self._fills, []
        sides = [sum(max(0, sign * each.volume_kw) for each in fills) for sign in (1, -1)]
        require(sides == [event.volume_kw] * 2, "secondary volume is conserved", sides, event)
        for trade in fills:
            order, unit = self._orders[event.auction][trade.unit], trade.unit
            sign = 1 if order.side == "sell" else -1
            # A sterling price is rounded to a euro cent, which is worth less than a penny.
            own_cents = trade.price_cents * trade.rate_ppm / 10**6
            willing = [s.up_to_kw for s in order.steps if sign * (s.price_cents - own_cents) < 1]
            fits = 0 < sign * trade.volume_kw <= max(willing, default=0)
            require(fits, "a trade is within its order", trade, order)
            same = (trade.price_cents, trade.spans) == (event.price_cents, terms.spans)
            require(same, "an auction has one price and one product", trade)
            if sign > 0:
                least = self._least_following_ppm
                least[unit] = min(least[unit], terms.load_following_ppm)
        self._results[event.auction] = (event.price_cents or 0, event.volume_kw)

    def _statement_issued(self, event, entry):
        if event.kind != "indicative":
            self._statements[event.statement] = event
            self._issued_cents[event.currency] += event.total_cents

    def _balance_moved(self, event, entry):
        self._balances_cents[event.currency] = event.balance_cents

    def end_of(self, entry):
        require(not self._fills, "a secondary trade comes from an auction", self._fills)
        for unit in self._touched:
            net, in_service_kw = self._net[unit], self._in_service_kw[unit]
            require(net.lowest() >= 0, "net capacity is never negative", unit, net.levels())
            backed = net.highest() * self._least_following_ppm[unit] <= in_service_kw * 10**6
            require(backed, "net capacity is commissioned", unit, net.levels(), in_service_kw)
        self._touched, self._now = {}, entry.at
        other_side = {currency: -cents for currency, cents in self._issued_cents.items()}
        rule = "the balance is the other side of the statements"
        require_same(dict(self._balances_cents), other_side, rule)

    def compare(self, state):
        """The engine forgets closed years, so positions are compared from now on."""
        capacity, now = state.capacity, state.core.now
        for unit in dict.fromkeys((*self._held, *capacity.trades, *capacity.commitments)):
            held = Profile(capacity.trades.get(unit, {}).values()).levels(now)
            require_same(held, self._held[unit].levels(now), f"the engine has {unit}'s trades")
            net = Profile(capacity.commitments.get(unit, ())).levels(now)
            require_same(net, self._net[unit].levels(now), f"the engine has {unit}'s net capacity")
        for name, auction in capacity.secondary_auctions.items():
            require_same(auction.orders, self._orders[name], "the engine's orders are the log's")
        self._security.compare(capacity)
        rule = "the engine's balances are those in the log"
        require_same(capacity.balances_cents, dict(self._balances_cents), rule)

    def compare_views(self, rows):
        self._security.compare_views(rows)
        shown = rows("capacity_trades", "trade unit traded_mw price")
        found = {name: (unit, mw * 1000, price * 100) for name, unit, mw, price in shown}
        expected = {t.id: (t.unit, t.volume_kw, t.price_cents) for t in self._trades.values()}
        require_same(found, expected, "the views show every trade")
        for unit, net in self._net.items():
            since = self._now - self._now % _HALF_HOUR
            shown = rows("capacity_positions", "net_mw", unit=unit, at=TIME.text(since))
            found_kw, expected_kw = sum(mw for (mw,) in shown) * 1000, net.levels(since)[since]
            require(found_kw == expected_kw, "the views show net capacity", unit, found_kw)
        found = {name: cents * 100 for name, cents in rows("capacity_balance", "currency balance")}
        require_same(found, dict(self._balances_cents), "the views show each balance")
        shown = rows("capacity_secondary_auctions", "auction price mw", status="cleared")
        found = {name: ((price or 0) * 100, mw * 1000) for name, price, mw in shown}
        require_same(found, self._results, "the views show every secondary result")
        shown = rows("capacity_secondary_orders", "auction unit step price up_to_mw")
        found = {tuple(key): (price * 100, mw * 1000) for *key, price, mw in shown}
        expected = {
            (auction, unit, number): (step.price_cents, step.up_to_kw)
            for auction, orders in self._orders.items()
            for unit, order in orders.items()
            for number, step in enumerate(order.steps, 1)
        }
        require_same(found, expected, "the views show every secondary order")
