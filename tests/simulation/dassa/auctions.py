"""The checker's reading of all that leads up to the books: rules, qualifications and awards."""

from collections import Counter, defaultdict

from gatebook.domain.dassa.auction import AuctionClosed
from gatebook.domain.dassa.closing import DayEnded
from gatebook.domain.dassa.opening import RulesSet
from gatebook.domain.dassa.publication import Awarded, ResultPublished
from gatebook.domain.dassa.requirements import RequirementsSet
from gatebook.domain.dassa.schedule import AuctionScheduled
from tests.simulation.dassa.register import Period, Product, check_qualified
from tests.simulation.violations import require_same

MINUTE = 60 * 10**6


class Auctions:
    """`qualifications` and `caps` are the checker's own, and are copied at each gate."""

    def __init__(self, qualifications, caps):
        self.products, self.days_over = {}, set()
        self._register = (qualifications, caps)
        self._rules, self._times, self._periods, self._at_gate = {}, {}, {}, {}
        self._required = defaultdict(dict)
        self._published_kw, self._awarded_kw = Counter(), Counter()
        self.handlers = {
            RulesSet: lambda event, entry: self._rules.update({event.from_day: event.rules}),
            AuctionScheduled: lambda event, entry: self._times.update({event.day: event}),
            DayEnded: lambda event, entry: self.days_over.add(event.day),
            RequirementsSet: self._requirements_set,
            AuctionClosed: self._auction_closed,
            ResultPublished: self._result_published,
            Awarded: self._awarded,
        }

    def product_of(self, event):
        return self._product((event.day, event.period, event.service, event.quality))

    def check_totals(self):
        if self._published_kw or self._awarded_kw:
            rule = "the awards add up to the published volume"
            require_same(dict(self._awarded_kw), dict(+self._published_kw), rule)
            self._published_kw, self._awarded_kw = Counter(), Counter()

    def _product(self, key):
        if key not in self.products:
            self.products[key] = Product(key, self._period(*key[:2]))
        return self.products[key]

    def _period(self, day, number):
        if (day, number) not in self._periods:
            rules = self._rules[max(since for since in self._rules if since <= day)]
            times = self._times[day]
            minutes = (number - 1) * times.period_minutes - rules.trading_closes_minutes
            rows = [row for rows in self._required[day, number].values() for row in rows]
            self._periods[day, number] = Period(rules, rows, times.starts_at + minutes * MINUTE)
        return self._periods[day, number]

    def _requirements_set(self, event, entry):
        for row in event.requirements:
            self._required[event.day, row.period][row.service] = []
        for row in event.requirements:
            if row.volume_kw or row.max_kw is not None or row.value:
                self._required[event.day, row.period][row.service].append(row)

    def _auction_closed(self, event, entry):
        self._at_gate[event.day] = [dict(each) for each in self._register]

    def _result_published(self, event, entry):
        self._published_kw[event.period, event.service] = event.volume_kw
        for price in event.prices:
            product = self._product((event.day, event.period, event.service, price.quality))
            product.prices[price.zone] = price.price_cents

    def _awarded(self, event, entry):
        product = self.product_of(event)
        product.credit(event.unit, event.zone, [(event.volume_kw, event.price_cents)])
        check_qualified(product, event.unit, *self._at_gate[event.day])
        for service in {event.service: 0} | product.grades:
            self._awarded_kw[event.period, service] += event.volume_kw
