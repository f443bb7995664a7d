"""Finds the least shortfall and then the least cost, without handing HiGHS every offer.

A few promising offers give a good answer. Against that answer, shadow prices rule out most of the
others exactly. Only those that are left need be searched for the proof.
"""

import time
from collections.abc import Sequence
from typing import NamedTuple

from gatebook.domain.solving import SolverReport, SolveStatus
from gatebook.engine.clearing.highs import shadow_prices
from gatebook.engine.clearing.program import Terms
from gatebook.engine.clearing.search import minimise
from gatebook.engine.clearing.star.book import Book, Choice, Rates
from gatebook.engine.clearing.star.model import Model

PROMISING_OFFERS = 80


class Found(NamedTuple):
    choice: Choice
    shortfall_mw: int
    possible: set[int]
    """Every selection that is as good is made of these offers."""
    report: SolverReport

    @property
    def proven(self) -> bool:
        return self.report.status is SolveStatus.OPTIMAL


def settle(model: Model, objectives: Sequence[Terms], deadline: float) -> Found:
    _, report = minimise(model.program, objectives, deadline - time.monotonic())
    return Found(model.choice(), model.shortfall_mw(), model.possible(), report)


def least_cost(
    book: Book,
    rates: Rates,
    start: Choice,
    deadline: float,
    forced: int | None = None,
    unavoidable_mw: int = 0,
) -> Found:
    """`unavoidable_mw` is a shortfall that no selection is known to go below."""
    everything = range(len(book.offers))

    def model_of(places: Sequence[int], choice: Choice) -> Model:
        return Model(book, places, choice, forced)

    if len(everything) <= PROMISING_OFFERS:
        whole = model_of(everything, start)
        return settle(whole, [whole.shortfall, whole.cost(rates)], deadline)

    promising = _promising(model_of(everything, start), rates, unavoidable_mw, deadline)
    few = model_of(promising, start)
    found = settle(few, [few.shortfall], deadline)
    if found.shortfall_mw > unavoidable_mw:
        whole = model_of(everything, found.choice)
        found = settle(whole, [whole.shortfall], deadline)
        if not found.proven:
            return found
        promising = _promising(whole, rates, found.shortfall_mw, deadline)
    few = model_of(promising, found.choice)
    few.hold(few.shortfall)
    found = settle(few, [few.cost(rates)], deadline)

    whole = model_of(everything, found.choice)
    whole.hold(whole.shortfall)
    cost = whole.cost(rates)
    whole.program.narrow(cost, shadow_prices(whole.program, cost, deadline))
    if found.proven and whole.possible() <= few.switches.keys():
        return found
    rest = model_of(sorted(whole.possible()), found.choice)
    rest.hold(rest.shortfall)
    return settle(rest, [rest.cost(rates)], deadline)


def _promising(model: Model, rates: Rates, shortfall_mw: int, deadline: float) -> list[int]:
    """The offers that lose the least at the relaxation's prices. It need not be a good guess."""
    program, cost = model.program, model.cost(rates)
    program.at_most(model.shortfall, shortfall_mw)
    losses = [float(cost.get(variable, 0)) for variable in range(len(program.limits))]
    for row, price in zip(
        program.constraints, shadow_prices(program, cost, deadline), strict=False
    ):
        if price:
            for variable, factor in row.terms.items():
                losses[variable] += price * factor
    ranked = sorted(model.switches, key=lambda place: losses[model.switches[place]])
    return ranked[:PROMISING_OFFERS]
