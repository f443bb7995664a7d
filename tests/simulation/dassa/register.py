"""The checker's own register: who holds what, and how much may move between zones.

It reads the fields of events, and calls nothing of the engine's.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from math import inf

from tests.simulation.violations import require


@dataclass
class Bound:
    """A requirement, and the volume that counts towards it. No zone means the whole system."""

    service: str
    zone: str
    quality: str
    least_kw: int
    most_kw: float
    held_kw: int = 0
    firm_kw: int = 0


class Period:
    def __init__(self, rules, requirements, closes_at):
        self.rules, self.closes_at, self.products = rules, closes_at, []
        self.bounds = [
            Bound(r.service, r.zone, r.quality, r.volume_kw, inf if r.max_kw is None else r.max_kw)
            for r in requirements
        ]

    def grade(self, service, quality):
        """A quality's place among the service's, from 0 for the lowest or for none."""
        if not quality:
            return 0
        return next(s.qualities for s in self.rules.services if s.name == service).index(quality)


class Product:
    def __init__(self, key, period):
        self.key, self.period = key, period
        period.products.append(self)
        name, quality = key[2:]
        members = [m for b in period.rules.bundles if b.name == name for m in b.members]
        provided = [(m.service, m.quality) for m in members] or [(name, quality)]
        self.grades = {service: period.grade(service, quality) for service, quality in provided}
        meets = {name: 0} | self.grades
        self.bounds = [
            b
            for b in period.bounds
            if meets.get(b.service, -1) >= period.grade(b.service, b.quality)
        ]
        self.prices = {}
        self.orders = {"buy": [], "sell": []}
        self.open_kw = {"buy": defaultdict(int), "sell": defaultdict(int)}
        self.held_kw = defaultdict(int)
        self.rights = defaultdict(Counter)
        """By unit and then by clearing price: the volume that has not lapsed."""

    def firm_kw(self, unit):
        return sum(self.rights[unit].values()) if unit in self.rights else 0

    def credit(self, unit, zone, rights, sign=1, lapsing=False):
        """Rights are pairs of a volume and a price. The operator, with no unit, holds nothing."""
        if not unit:
            return
        for volume_kw, price_cents in rights:
            change_kw = sign * volume_kw
            held_kw = 0 if lapsing else change_kw
            self.rights[unit][price_cents] += change_kw
            require(self.rights[unit][price_cents] >= 0, "a unit parts only with what it has", unit)
            self.held_kw[unit] += held_kw
            for bound in self.bounds:
                if bound.zone in ("", zone):
                    bound.firm_kw += change_kw
                    bound.held_kw += held_kw

    def room_kw(self, source, target):
        """The most that can go from one zone to another and leave no bound worse off."""
        if source == target:
            return inf
        if source and self.period.rules.substitution == "identical":
            return 0
        room_kw = inf
        for bound in self.bounds:
            if bound.zone == target:
                room_kw = min(room_kw, bound.most_kw - bound.firm_kw)
            elif bound.zone == source and source:
                room_kw = min(room_kw, bound.firm_kw - bound.least_kw)
            elif bound.zone == source:
                room_kw = min(room_kw, bound.most_kw - bound.held_kw)
        if source:
            return room_kw
        lacking = [b.least_kw - b.held_kw for b in self.bounds if b.zone in ("", target)]
        return min(room_kw, max(lacking, default=0))


def check_qualified(product, unit, qualifications, caps):
    """All that a unit holds and bids for of a service, in any form, is within what it may give."""
    period = product.period
    for service, grade in product.grades.items():
        most_kw, quality = qualifications.get((unit, service), (0, ""))
        most_kw = min(most_kw, caps.get((unit, ""), inf), caps.get((unit, service), inf))
        committed_kw = 0
        for other in period.products:
            if service in other.grades:
                committed_kw += other.held_kw.get(unit, 0) + other.open_kw["buy"].get(unit, 0)
        fits = committed_kw <= most_kw and (not grade or period.grade(service, quality) >= grade)
        require(fits, "no unit buys beyond its qualification", unit, product.key, committed_kw)
