"""A tender's offers as the solver needs them: in whole MW, in a fixed order, and in cliques."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from gatebook.domain.quantities import ONE
from gatebook.domain.star.offers import OfferLine, exclude_each_other, least_kw
from gatebook.domain.star.products import WHOLE_MW, Reserve, Tariff
from gatebook.domain.star.tender import Retention, Tender

Choice = dict[int, tuple[int, ...]]
"""The MW of each part of each retained offer, by the offer's place in the book."""

Rates = Sequence[tuple[int, ...]]
"""What one MW of each part of each offer costs."""


class Candidate(NamedTuple):
    supplier: str
    line: OfferLine
    least_mw: tuple[int, ...]
    most_mw: tuple[int, ...]


class Book:
    def __init__(self, tender: Tender) -> None:
        self.tender = tender
        self.offers: list[Candidate] = []
        self.cliques: list[list[int]] = []
        for supplier, own in sorted(tender.by_supplier().items()):
            offered = [own[number] for number in sorted(own)]
            lines = [line for line in offered if tender.minutes(line.tariff)]
            self.cliques += [[len(self.offers) + at for at in each] for each in _cliques(lines)]
            for line in lines:
                most_mw = _mw(part.volume_kw for part in line.parts)
                self.offers.append(Candidate(supplier, line, _mw(least_kw(line, offered)), most_mw))
        self.places = {(each.supplier, each.line.number): at for at, each in enumerate(self.offers)}
        unit_minutes = math.gcd(tender.peak_minutes, tender.off_peak_minutes) or 1
        units = {tariff: tender.minutes(tariff) // unit_minutes for tariff in Tariff}
        self.rates: Rates = [
            tuple(part.price_cents * units[each.line.tariff] for part in each.line.parts)
            for each in self.offers
        ]
        self.weights_ppm = {
            (product, tariff): [
                tender.weight_ppm(product, row.product) if row.tariff in tariff.parts else 0
                for row in tender.demand
            ]
            for product in Reserve
            for tariff in Tariff
        }
        self.counts_in_part = {
            product
            for (product, _), weights in self.weights_ppm.items()
            if any(weight % ONE for weight in weights)
        }

    def choice(self, retained: Iterable[Retention]) -> Choice:
        return {self.places[each.supplier, each.offer]: _mw(each.volumes_kw) for each in retained}

    def retained(self, choice: Choice) -> tuple[Retention, ...]:
        return tuple(
            Retention(
                self.offers[place].supplier,
                self.offers[place].line.number,
                tuple(mw * WHOLE_MW for mw in choice[place]),
            )
            for place in sorted(choice)
        )

    def cost(self, choice: Choice) -> int:
        return sum(
            rate * mw
            for place, volumes_mw in choice.items()
            for rate, mw in zip(self.rates[place], volumes_mw, strict=True)
        )

    def including(self, choice: Choice, place: int) -> Choice:
        """With all of one more offer, and without those that it excludes."""
        rivals = {other for clique in self.cliques if place in clique for other in clique}
        kept = {other: volumes_mw for other, volumes_mw in choice.items() if other not in rivals}
        return kept | {place: self.offers[place].most_mw}


def _mw(volumes_kw: Iterable[int]) -> tuple[int, ...]:
    return tuple(volume_kw // WHOLE_MW for volume_kw in volumes_kw)


def _cliques(lines: Sequence[OfferLine]) -> Iterator[list[int]]:
    """Sets of which one offer at most is retained. They cover every exclusion of one supplier.

    Each is grown as far as it goes, as one large set binds a relaxation better than its pairs.
    """
    families: dict[str, list[int]] = {}
    for at, line in enumerate(lines):
        if line.tariff is Tariff.BASE:
            families.setdefault(line.family, []).append(at)
    rivals: list[set[int]] = [set() for _ in lines]
    for family in families.values():
        for at in family:
            rivals[at] = set(family) - {at}
    lists = [bool(line.not_with or line.not_with_all) for line in lines]
    for one, other in combinations(range(len(lines)), 2):
        if (lists[one] or lists[other]) and exclude_each_other(lines[one], lines[other]):
            rivals[one].add(other)
            rivals[other].add(one)
    uncovered = [set(each) for each in rivals]

    def grown(clique: list[int]) -> list[int]:
        joinable = set.intersection(*(rivals[at] for at in clique))
        while joinable:
            clique.append(min(joinable & uncovered[clique[0]] or joinable))
            joinable &= rivals[clique[-1]]
        for at in clique:
            uncovered[at].difference_update(clique)
        return clique

    yield from (grown(family) for family in families.values() if len(family) > 1)
    for at in range(len(lines)):
        while uncovered[at]:
            yield grown([at])
