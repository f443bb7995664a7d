"""Minimises a program's objectives with HiGHS, taking only answers that hold in integers."""

import math
import time
from collections import deque
from collections.abc import Sequence

from gatebook.domain.solving import SolverReport
from gatebook.engine.clearing.highs import (
    PROVEN,
    TIME_LIMIT_SECONDS,
    Ranges,
    SolverError,
    ask,
    out_of_time,
    shadow_prices,
)
from gatebook.engine.clearing.program import Program, Terms, evaluate


def minimise(
    program: Program, objectives: Sequence[Terms], time_limit_seconds: float = TIME_LIMIT_SECONDS
) -> tuple[list[int], SolverReport]:
    """Minimises each objective in turn, giving up nothing of those before it.

    The program is left with only its best solutions, so a later call can choose among them. When
    time runs out, the answer is the best so far, and the gap is that of the objective in hand.
    """
    if not program.allows(program.start):
        raise ValueError("The program's start breaks one of its own constraints.")
    deadline = time.monotonic() + time_limit_seconds
    for objective in filter(None, map(_reduced, objectives)):
        bound = _search(program, objective, deadline)
        reached = evaluate(objective, program.start)
        if bound < reached:
            return program.start, out_of_time(reached, bound)
        program.at_most(objective, reached)
    return program.start, PROVEN


def _reduced(terms: Terms) -> Terms:
    divisor = math.gcd(*terms.values())
    return {variable: factor // divisor for variable, factor in terms.items() if factor}


def _search(program: Program, objective: Terms, deadline: float) -> int:
    """Moves the program's start to the best values found, and gives a bound below which none lie.

    One answer from HiGHS is nearly always enough. If it does not survive rounding, the range of a
    variable is split so as to rule that answer out, and both halves are searched.
    """
    penalties = shadow_prices(program, objective, deadline)
    reached = evaluate(objective, program.start)
    pending: deque[tuple[int, Ranges]] = deque([(program.narrow(objective, penalties), {})])
    while pending:
        bound, ranges = pending.popleft()
        if bound >= reached or not (answer := ask(program, objective, ranges, deadline)):
            continue
        if math.isfinite(answer.bound):
            bound = max(bound, reached + math.ceil(answer.bound - _margin(answer.bound)))
        values = [at + round(step) for at, step in zip(program.start, answer.steps, strict=False)]
        better = bool(values) and program.allows(values) and evaluate(objective, values) < reached
        if better:
            program.start, reached = values, evaluate(objective, values)
            bound = max(bound, program.narrow(objective, penalties))
        if answer.timed_out:
            return min([bound, *(other for other, _ in pending)])
        if better:
            pending.appendleft((bound, ranges))
        elif bound < reached:
            pending += [(bound, half) for half in _split(program, answer.steps, ranges)]
    return reached


def _margin(bound: float) -> float:
    """More than floating point can have added to a bound. A large one is then measured again."""
    return 0.25 + abs(bound) * 1e-12


def _split(program: Program, steps: list[float], ranges: Ranges) -> list[Ranges]:
    """Rules out an answer that leans on a tolerance, such as a switch that is 0.9999999 on."""
    halves: dict[int, list[Ranges]] = {}
    for variable, (step, span) in enumerate(zip(steps, program.spans(), strict=True)):
        low, high = ranges.get(variable, span)
        cut = program.start[variable] + math.floor(step)
        if step % 1 and low <= cut < high:
            halves[variable] = [ranges | {variable: half} for half in ((low, cut), (cut + 1, high))]
    if not halves:
        raise SolverError("The answer of HiGHS does not hold in integers.")
    errors = {variable: abs(steps[variable] - round(steps[variable])) for variable in halves}
    worst = [variable for variable in halves if errors[variable] >= max(errors.values()) / 2]
    # A fraction can be chased along one variable for ever, so a fresh one is split first.
    return halves[max(worst, key=lambda variable: (variable not in ranges, variable))]
