"""How a market's results are checked, and the verdict on one that a solver has found again."""

from collections.abc import Callable
from typing import Any, NamedTuple

from gatebook.domain.messages import Command
from gatebook.domain.solving import SolverReport, SolveStatus
from gatebook.domain.venue import State
from gatebook.engine.log import Log
from gatebook.replay.verdicts import Coverage, DifferenceError, Finding

Check = Callable[[int, Any], None]
"""Takes an entry's number and command, while the state is still that on which it was decided."""
Checks = dict[type[Command], Check]
"""By the command in which a worker hands back its result."""


class Audit(NamedTuple):
    log: Log
    state: State
    coverage: Coverage


class Rematch(NamedTuple):
    """Of two scores the lower is the better, and each reads as text."""

    counted_as: str
    what: str
    logged: tuple[int, ...]
    found: tuple[int, ...]
    report: SolverReport
    """That of the logged result."""


def by_score(audit: Audit, solve_again: Callable[[State, Any], Rematch]) -> Check:
    """For an auction, in which results that differ may be equally good."""

    def check(seq: int, command: Command) -> None:
        counted_as, what, logged, found, report = solve_again(audit.state, command)
        audit.coverage.count(counted_as)
        if logged == found:
            return
        problem = f"clears {what} with {logged}, where solving it again gives {found}"
        if found < logged and report.status is SolveStatus.OPTIMAL:
            raise DifferenceError(seq, problem)
        remedy = "One of the two solves stopped short of the best, as at its time limit."
        audit.coverage.note(Finding("auctions", seq, f"Entry {seq} {problem}.", remedy))

    return check
