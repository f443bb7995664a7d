"""Chooses among the selections of least cost: by the rulebook's criteria, then by a fixed order."""

import math
from collections.abc import Iterator

from gatebook.domain.star.products import Reserve
from gatebook.domain.star.tender import REGIONAL
from gatebook.engine.clearing.program import Terms, evaluate
from gatebook.engine.clearing.star.book import Book, Rates
from gatebook.engine.clearing.star.least_cost import Found, settle
from gatebook.engine.clearing.star.model import Model, Part, total

_LOOKS = 4
_LARGEST_RANK = 2**16
"""How many outcomes one objective may put in order, with room to spare in floating point."""


def break_ties(book: Book, rates: Rates, found: Found, deadline: float) -> Found:
    """Squares are drawn as secants from below, and more are added until the answer lies on them."""
    places = _tied_offers(book, rates, found, deadline)
    touched: dict[str, set[int]] = {}
    while True:
        model = _as_good(book, rates, places, found)
        by_bidder: dict[str, list[Part]] = {}
        for part in model.parts:
            if (supplier := book.offers[part.place].supplier) != REGIONAL:
                by_bidder.setdefault(supplier, []).append(part)
        volumes = {bidder: _volume(book, parts) for bidder, parts in by_bidder.items()}
        squares = {
            bidder: _square(model, volume, touched.setdefault(bidder, set()))
            for bidder, volume in volumes.items()
        }
        standard = [part for part in model.parts if part.product is Reserve.R3_STANDARD]
        criteria = [
            total([(-1, _volume(book, standard))]),
            total([(-1, _volume(book, model.parts))]),
            {_is_retained(model, parts): -1 for parts in by_bidder.values()},
            dict.fromkeys(squares.values(), 1),
        ]
        for objectives in (criteria, list(_fixed_order(model))):
            found = settle(model, objectives, deadline)
            values = model.program.start
            exact = all(
                values[squares[key]] == evaluate(volumes[key], values) ** 2 for key in volumes
            )
            if not (exact and found.proven):
                break
        if exact or not found.proven:
            return found


def _as_good(book: Book, rates: Rates, places: set[int], found: Found) -> Model:
    model = Model(book, places, found.choice)
    model.hold(model.shortfall)
    model.hold(model.cost(rates))
    return model


def _tied_offers(book: Book, rates: Rates, found: Found, deadline: float) -> set[int]:
    """Ties are rare, so one look usually shows that no other offer comes into question."""
    tied = set(found.choice)
    for _ in range(_LOOKS):
        model = _as_good(book, rates, found.possible, found)
        others = {switch: -1 for place, switch in model.switches.items() if place not in tied}
        look = settle(model, [others], deadline)
        if look.proven and look.choice.keys() <= tied:
            return tied
        tied |= look.choice.keys()
    return found.possible


def _volume(book: Book, parts: list[Part]) -> Terms:
    return total(
        (book.tender.periods(book.offers[part.place].line.tariff), part.mw) for part in parts
    )


def _is_retained(model: Model, parts: list[Part]) -> int:
    switches = {model.switches[part.place]: -1 for part in parts}
    program = model.program
    retained = program.variable(1, int(any(program.start[switch] for switch in switches)))
    program.at_most(switches | {retained: 1}, 0)
    return retained


def _square(model: Model, volume: Terms, touched: set[int]) -> int:
    """A variable that is at least the volume's square at each point touched, now or before."""
    program, step = model.program, math.gcd(*volume.values())
    now, most = evaluate(volume, program.start), evaluate(volume, program.limits)
    touched |= {now + sign * step * 2**power for power in range(8) for sign in (-1, 0, 1)}
    square = program.variable(most**2, now**2)
    for low in sorted(each for each in touched if 0 <= each <= most):
        high = low + step
        program.at_most(total([(low + high, volume)]) | {square: -1}, low * high)
    return square


def _fixed_order(model: Model) -> Iterator[Terms]:
    """As much as possible of each part in turn. Several make one objective, like its digits."""
    objective: Terms = {}
    outcomes = 1
    for part in model.parts:
        offer = model.book.offers[part.place]
        is_whole = offer.least_mw == offer.most_mw
        if is_whole and part.position:
            continue
        digit = {model.switches[part.place]: 1} if is_whole else part.mw
        base = 2 if is_whole else offer.most_mw[part.position] + 1
        if outcomes * base > _LARGEST_RANK:
            yield objective
            objective, outcomes = {}, 1
        objective, outcomes = total([(base, objective), (-1, digit)]), outcomes * base
    yield objective
