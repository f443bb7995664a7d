"""Selects a tender's offers."""

import time

from gatebook.domain.solving import SolverReport, SolveStatus
from gatebook.domain.star.outcomes import appraise
from gatebook.domain.star.tender import Retention, Tender
from gatebook.engine.clearing.highs import SOLVER, TIME_LIMIT_SECONDS
from gatebook.engine.clearing.star.book import Book, Rates
from gatebook.engine.clearing.star.least_cost import Found, least_cost
from gatebook.engine.clearing.star.ties import break_ties


def solve(
    tender: Tender, time_limit_seconds: float = TIME_LIMIT_SECONDS
) -> tuple[tuple[Retention, ...], SolverReport]:
    """What is retained keeps every rule, even when time runs out."""
    deadline = time.monotonic() + time_limit_seconds
    book = Book(tender)
    found = select(book, book.rates, deadline)
    return appraise(tender, book.retained(found.choice)).retained, found.report


def select(book: Book, rates: Rates, deadline: float) -> Found:
    found = least_cost(book, rates, {}, deadline)
    if not found.proven:
        return found
    found = break_ties(book, rates, found, deadline)
    # The gap is one of shortfall or cost, and both are proven by now.
    unsettled = SolverReport(SOLVER, SolveStatus.TIME_LIMIT, 0)
    return found if found.proven else found._replace(report=unsettled)
