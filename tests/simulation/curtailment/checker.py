"""The checker's own orders and trades, kept from events and none of the engine's rules."""

from collections import defaultdict
from datetime import datetime

from gatebook.domain.curtailment.onboarding.eligibility import ResourceQualified, ResourceRemoved
from gatebook.domain.curtailment.opening import CurtailmentRulesSet
from gatebook.domain.curtailment.trading import orders, reordering, timetable, verification
from gatebook.domain.curtailment.trading.posting import ListsPosted
from gatebook.domain.curtailment.trading.results import CurtailmentTraded
from gatebook.domain.quantities import TIME
from tests.simulation.curtailment.days import HALF_HOUR, Day, starts_of
from tests.simulation.curtailment.money import Money, worth_cents
from tests.simulation.violations import require, require_same


class Checker:
    """The traded list is in no event, so it asks the product for it, and checks what it gets."""

    def __init__(self):
        self._resources, self._trades, self._pricing = {}, {}, {}
        self._days, self._forecasts, self._matched = defaultdict(Day), {}, set()
        self._made, self._filled = {}, set()
        self._money = Money(self._trades)
        self.end_of = self._money.end_of
        self.handlers = self._money.handlers | {
            CurtailmentRulesSet: lambda e, _: self._pricing.update({e.from_day: e.rules.pricing}),
            ResourceQualified: lambda e, _: self._resources.update({e.resource.id: e.resource}),
            ResourceRemoved: lambda event, _: self._resources.pop(event.resource),
            ListsPosted: self._posted,
            orders.CurtailmentOrderAccepted: self._accepted,
            orders.CurtailmentOrdersRemoved: self._removed,
            timetable.CurtailmentOrdersClosed: self._closed,
            CurtailmentTraded: self._traded,
            timetable.CurtailmentDayMatched: self._day_matched,
            verification.LookAheadsUpdated: lambda e, _: self._forecasts.update({e.day: e}),
            verification.CurtailmentTradeRevised: self._revised,
            verification.CurtailmentTradesVerified: self._verified,
        }

    def _open(self, event):
        day = self._days[event.day]
        require(day.resources is None, "lists and orders are firm at the deadline", event)
        return day

    def _posted(self, event, entry):
        self._open(event).posted = event

    def _accepted(self, event, entry):
        day, order = self._open(event), event.order
        require(entry.at < day.posted.deadline_at, "an order comes before the deadline", order)
        owner = self._resources[order.resource].organisation
        require(owner == entry.user, "an order is its resource's owner's", order)
        day.orders[order.id] = order

    def _removed(self, event, entry):
        for name in event.orders:
            del self._open(event).orders[name]

    def _closed(self, event, entry):
        day = self._open(event)
        day.resources = {e.resource: self._resources[e.resource] for e in day.orders.values()}
        day.pricing = self._pricing[max(since for since in self._pricing if since <= event.day)]

    def _traded(self, event, entry):
        trade = event.trade
        fresh = trade.id not in self._made and trade.day not in self._matched
        require(fresh, "a day is matched once", trade)
        self._days[trade.day].traded(event)
        self._filled |= {event.bid, event.offer}
        self._trades[trade.id] = self._made[trade.id] = trade

    def _day_matched(self, event, entry):
        self._matched.add(event.day)
        if event.complete:
            self._days[event.day].check_nothing_is_left()
        self._check_traded_lists(event.day)

    def _check_traded_lists(self, date):
        day, trades = self._days[date], [e for e in self._trades.values() if e.day == date]
        for at in day.busy:
            entries = reordering.traded_list(day.posted.contracts, trades, at)
            day.check_traded_list(entries, trades, at)

    def _valid(self, trade, now):
        """Its half hours that have begun, or that the latest forecast bears out."""
        starts = [
            at
            for each in self._forecasts[trade.day].look_aheads
            if (each.constraint, each.relief) == (trade.constraint, trade.relief)
            and {trade.buyer.resource, trade.seller.resource} <= set(each.resources)
            for at in starts_of(each)
        ]
        return tuple(e for e in trade.half_hours if e.starts_at <= now or e.starts_at in starts)

    def _revised(self, event, entry):
        trade = event.trade
        valid = self._valid(self._trades[trade.id], entry.at)
        require(trade.half_hours == valid, "a trade loses only what is no longer valid", event)
        self._trades[trade.id] = self._made[trade.id] = trade
        if not valid:
            del self._trades[trade.id]

    def _verified(self, event, entry):
        for trade in self._trades.values():
            stands = trade.day != event.day or self._valid(trade, entry.at) == trade.half_hours
            require(stands, "no invalid trade outlasts a verification", trade)
        self._check_traded_lists(event.day)

    def compare(self, state):
        market = state.curtailment
        require_same(market.resources, self._resources, "the engine has each qualified resource")
        require_same(market.trades, self._trades, "the engine's trades are those in the log")
        found = {name: e for day in market.trading.days.values() for name, e in day.orders.items()}
        waiting = (day for date, day in self._days.items() if date not in self._matched)
        expected = {name: each for day in waiting for name, each in day.orders.items()}
        require_same(found, expected, "the engine's orders are those in the log")
        found = {name: each.report for name, each in market.delivery.reviews.items()}
        require_same(found, self._money.reports, "the engine's reports are those in the log")

    def compare_views(self, rows):
        self._compare_orders(rows)
        self._compare_trades(rows)
        self._compare_reports(rows)

    def _compare_orders(self, rows):
        shown = rows("curtailment_orders", "order status mw")
        found = {name: (e, 1000 * mw) for name, e, mw in shown if e != "removed"}
        expected = {}
        for date, day in self._days.items():
            idle = "unmatched" if date in self._matched else "open"
            for name, each in day.orders.items():
                expected[name] = ("traded" if name in self._filled else idle, each.volume_kw)
        require_same(found, expected, "the views show every order")

    def _compare_trades(self, rows):
        trades = [e for e in self._made.values() if e.half_hours]
        shown = rows("curtailment_trade_volumes", "trade starts_at ends_at mw")
        found = {
            (name, at): 1000 * mw
            for name, first, end, mw in shown
            for at in range(_instant(first), _instant(end), HALF_HOUR)
        }
        expected = {(t.id, e.starts_at): e.volume_kw for t in trades for e in t.half_hours}
        require_same(found, expected, "the views show every trade")
        for trade in [each for each in trades if each.day in self._matched][-5:]:
            at, master = trade.half_hours[0].starts_at, self._days[trade.day].posted.contracts
            shown = rows("curtailment_traded_list", "contract mw", at=TIME.text(at))
            found = [(name, 1000 * mw) for name, mw in shown]
            listed = [(e.id, e.volume_kw) for e in reordering.traded_list(master, trades, at)]
            require(found == listed, "the views show the traded list", found, listed)

    def _compare_reports(self, rows):
        completed = {name: each.report for name, each in self._money.completed.items()}
        shown = rows("curtailment_reports", "trade side status total")
        found = {
            (t, side): 100 * total for t, side, status, total in shown if status != "withdrawn"
        }
        expected = {
            (name, side): worth_cents(report)
            for name, report in (self._money.reports | completed).items()
            for side in ("buyer", "seller")
        }
        require_same(found, expected, "the views show every report")
        shown = rows("curtailment_completed_trades", "trade delivered_kwh")
        found = {name: 1000 * kwh for name, kwh in shown}
        expected = {n: sum(e.delivered_wh for e in r.half_hours) for n, r in completed.items()}
        require_same(found, expected, "the views show every completed trade")


def _instant(text):
    return TIME.parse(datetime.fromisoformat(text))
