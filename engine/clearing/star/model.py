"""Some of a book's offers as a program: a switch for each, and the MW above a part's least."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gatebook.domain.quantities import ONE
from gatebook.domain.star.products import WHOLE_MW, Reserve
from gatebook.engine.clearing.program import Program, Terms, evaluate
from gatebook.engine.clearing.star.book import Book, Choice, Rates


class Part(NamedTuple):
    place: int
    position: int
    product: Reserve
    mw: Terms


def total(weighted: Iterable[tuple[int, Terms]]) -> dict[int, int]:
    terms: dict[int, int] = defaultdict(int)
    for weight, each in weighted:
        if weight:
            for variable, factor in each.items():
                terms[variable] += weight * factor
    return dict(terms)


class Model:
    """It holds the offers of `start` as well as those at `places`. A forced one is among them."""

    def __init__(
        self, book: Book, places: Iterable[int], start: Choice, forced: int | None = None
    ) -> None:
        self.book, self.program = book, Program()
        self.switches = {
            place: self.program.variable(1, int(place in start))
            for place in sorted({*places, *start})
        }
        if forced is not None:
            self.program.floors[self.switches[forced]] = 1
        self.parts = [part for place in self.switches for part in self._parts(place, start)]
        for clique in book.cliques:
            terms = {self.switches[place]: 1 for place in clique if place in self.switches}
            if len(terms) > 1:
                self.program.at_most(terms, 1)
        self.shortfall = {self._demand(row): 1 for row in range(len(book.tender.demand))}

    def cost(self, rates: Rates) -> Terms:
        return total((rates[part.place][part.position], part.mw) for part in self.parts)

    def hold(self, objective: Terms) -> None:
        """Allows nothing that is worse at this than the start."""
        if divisor := math.gcd(*objective.values()):
            terms = {variable: factor // divisor for variable, factor in objective.items()}
            self.program.at_most(terms, evaluate(terms, self.program.start))

    def shortfall_mw(self) -> int:
        return evaluate(self.shortfall, self.program.start)

    def choice(self) -> Choice:
        values = self.program.start
        choice: Choice = {}
        for part in self.parts:
            if values[self.switches[part.place]]:
                choice[part.place] = (*choice.get(part.place, ()), evaluate(part.mw, values))
        return choice

    def possible(self) -> set[int]:
        """The offers that the search has not ruled out."""
        return {place for place, switch in self.switches.items() if self.program.limits[switch]}

    def _parts(self, place: int, start: Choice) -> Iterator[Part]:
        offer, switch = self.book.offers[place], self.switches[place]
        for position, part in enumerate(offer.line.parts):
            least_mw, extra = offer.least_mw[position], {}
            if room_mw := offer.most_mw[position] - least_mw:
                start_mw = start[place][position] - least_mw if place in start else 0
                extra = self._extra(part.product, room_mw, start_mw)
                self.program.at_most(extra | {switch: -room_mw}, 0)
            yield Part(place, position, part.product, extra | {switch: least_mw})

    def _extra(self, product: Reserve, room_mw: int, start_mw: int) -> dict[int, int]:
        """A product that counts in part would seldom come out whole, so it is made of switches."""
        if product not in self.book.counts_in_part:
            return {self.program.variable(room_mw, start_mw): 1}
        bits = range(room_mw.bit_length())
        return {self.program.variable(1, start_mw >> bit & 1): 1 << bit for bit in bits}

    def _demand(self, row: int) -> int:
        """Adds a row of the demand, and gives the variable for its shortfall."""
        book = self.book
        weights = {key: each[row] for key, each in book.weights_ppm.items()}
        unit_ppm = math.gcd(ONE, *weights.values())
        met = total(
            (weights[part.product, book.offers[part.place].line.tariff] // unit_ppm, part.mw)
            for part in self.parts
        )
        need_mw, per_mw = -(-book.tender.demand[row].volume_kw // WHOLE_MW), ONE // unit_ppm
        short_mw = max(0, need_mw - evaluate(met, self.program.start) // per_mw)
        shortfall = self.program.variable(need_mw, short_mw)
        self.program.at_least(met | {shortfall: per_mw}, need_mw * per_mw)
        return shortfall
