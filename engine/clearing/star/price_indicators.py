"""By how much a losing offer's cost must fall for it to be retained.

Of the selections that hold the offer and leave no more short, it is the least of
(the selection's cost - the winning cost) / (what the offer costs in that selection).
"""

import math
import time
from collections.abc import Iterable, Iterator
from fractions import Fraction

from gatebook.domain.quantities import ONE
from gatebook.domain.star.outcomes import merit
from gatebook.domain.star.products import WHOLE_MW
from gatebook.domain.star.tender import PriceIndicator, Selection, Tender
from gatebook.engine.clearing.star.book import Book, Choice, Rates
from gatebook.engine.clearing.star.least_cost import least_cost
from gatebook.engine.clearing.star.selection import select

INDICATOR_SECONDS = 10.0


def indicators(
    tender: Tender,
    selection: Selection,
    supplier: str,
    numbers: Iterable[int],
    time_limit_seconds: float = INDICATOR_SECONDS,
) -> Iterator[PriceIndicator]:
    """In the order asked. Each has the time limit to itself."""
    book = Book(tender)
    for number in numbers:
        if (place := book.places.get((supplier, number))) is None:
            yield PriceIndicator(supplier, number, None)
            continue
        cut, proven = _least_cut(book, selection, place, time.monotonic() + time_limit_seconds)
        yield PriceIndicator(
            supplier, number, None if cut is None else math.ceil(cut * ONE), proven
        )


def _least_cut(
    book: Book, selection: Selection, place: int, deadline: float
) -> tuple[Fraction | None, bool]:
    """Dinkelbach's method: solve at the best cut so far, until that shows no smaller one."""
    winners, offer = book.choice(selection.retained), book.offers[place]
    if place in winners:
        return Fraction(0), True
    if not any(book.rates[place]):
        return None, True
    short_mw = sum(each.volume_kw for each in selection.shortfalls) // WHOLE_MW
    choice, best = book.including(winners, place), None
    while True:
        rates = _rates_after(book, place, Fraction(1) if best is None else best)
        found = least_cost(book, rates, choice, deadline, place, short_mw)
        choice = found.choice
        extra = max(0, book.cost(choice) - book.cost(winners))
        cut = Fraction(extra, book.cost({place: choice[place]}))
        if found.shortfall_mw < short_mw:
            # The selection itself stopped short of the best.
            return Fraction(0), False
        if found.shortfall_mw > short_mw or cut > 1 or (best is not None and cut >= best):
            return best, found.proven
        if cut == 1 and found.proven:
            return _when_free(book, selection, place, choice, deadline)
        if offer.least_mw == offer.most_mw or not cut or not found.proven:
            return cut, found.proven
        best = cut


def _rates_after(book: Book, place: int, cut: Fraction) -> Rates:
    """Scaled up so that the offer's new rates, in whole numbers, are right to a millionth."""
    scale = 1 if cut == 1 else -(-ONE // min(filter(None, book.rates[place])))
    rates = [tuple(scale * rate for rate in each) for each in book.rates]
    rates[place] = tuple(round(rate * (1 - cut)) for rate in rates[place])
    return rates


def _when_free(
    book: Book, selection: Selection, place: int, choice: Choice, deadline: float
) -> tuple[Fraction | None, bool]:
    """Given away, the offer only draws level on cost, so the tie-breaks decide."""
    with_it, without = (
        merit(book.tender, retained) for retained in (book.retained(choice), selection.retained)
    )
    if with_it._replace(cost_millicents=without.cost_millicents) < without:
        return Fraction(1), True
    found = select(book, _rates_after(book, place, Fraction(1)), deadline)
    return Fraction(1) if place in found.choice else None, found.proven
