"""Solves a program with HiGHS, and believes only what it can check again in integers."""

import math
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import highspy
import numpy as np

from gatebook.domain.quantities import ONE
from gatebook.domain.solving import SolverReport, SolveStatus
from gatebook.engine.clearing.program import Program, Terms, evaluate

SOLVER = (
    f"HiGHS {highspy.HIGHS_VERSION_MAJOR}.{highspy.HIGHS_VERSION_MINOR}"
    f".{highspy.HIGHS_VERSION_PATCH}"
)
TIME_LIMIT_SECONDS = 60.0

Options = dict[str, bool | int | float | str]

OPTIONS: Options = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
}
ATTEMPTS: tuple[Options, ...] = (
    # Presolve is a last resort, as it has been known to call a worse answer optimal.
    {"presolve": "off", "mip_feasibility_tolerance": 1e-8},
    {"presolve": "off", "mip_feasibility_tolerance": 1e-6},
    {"presolve": "on", "mip_feasibility_tolerance": 1e-6},
)

Ranges = dict[int, tuple[int, int]]
_Status = highspy.HighsModelStatus


class SolverError(Exception):
    """HiGHS gave no answer that holds in integers."""


@dataclass(frozen=True)
class _Answer:
    """Steps and bound are measured from the solution that HiGHS was started at."""

    status: highspy.HighsModelStatus
    steps: list[float]
    bound: float


def minimise(
    program: Program, objectives: Sequence[Terms], time_limit_seconds: float = TIME_LIMIT_SECONDS
) -> tuple[list[int], SolverReport]:
    """Minimises each objective in turn, giving up nothing of those before it.

    When time runs out, the answer is the best so far, and the gap is that of the objective in hand.
    Variables are handed over as continuous, switches apart, so a model whose corners are whole
    numbers is solved fastest.
    """
    if not program.allows(program.start):
        raise ValueError("The program's start breaks one of its own constraints.")
    deadline = time.monotonic() + time_limit_seconds
    program = replace(program, constraints=list(program.constraints))
    for objective in map(_reduced, objectives):
        program.start, bound = _search(program, objective, deadline)
        reached = evaluate(objective, program.start)
        if bound < reached:
            gap_ppm = math.ceil(ONE * (reached - bound) / max(abs(reached), abs(bound)))
            return program.start, SolverReport(SOLVER, SolveStatus.TIME_LIMIT, gap_ppm)
        program.at_most(objective, reached)
    return program.start, SolverReport(SOLVER, SolveStatus.OPTIMAL, 0)


def _reduced(terms: Terms) -> Terms:
    divisor = math.gcd(*terms.values())
    return {variable: factor // divisor for variable, factor in terms.items() if factor}


def _search(program: Program, objective: Terms, deadline: float) -> tuple[list[int], int]:
    """The best values found, and a bound below which there are none.

    One run of HiGHS is nearly always enough. If its answer does not survive rounding, the range of
    a variable is split so as to rule that answer out, and both halves are searched.
    """
    best, reached = program.start, evaluate(objective, program.start)
    floor = sum(min(0, factor * program.limits[variable]) for variable, factor in objective.items())
    pending: deque[tuple[int, Ranges]] = deque([(floor, {})])
    while pending:
        bound, ranges = pending.popleft()
        if bound >= reached:
            continue
        origin = best
        answer = _ask(program, objective, origin, ranges, deadline)
        if answer.status == _Status.kInfeasible:
            continue
        if math.isfinite(answer.bound):
            bound = max(bound, reached + math.ceil(answer.bound - _margin(answer.bound)))
        if answer.steps:
            values = [value + round(step) for value, step in zip(origin, answer.steps, strict=True)]
            if program.allows(values) and evaluate(objective, values) < reached:
                best, reached = values, evaluate(objective, values)
        if answer.status == _Status.kTimeLimit:
            return best, min([bound, *(other for other, _ in pending)])
        if bound >= reached:
            continue
        if best is origin:
            pending += [(bound, half) for half in _split(program, origin, answer.steps, ranges)]
        else:
            pending.appendleft((bound, ranges))
    return best, reached


def _margin(bound: float) -> float:
    """More than floating point can have added to a bound. A large one is then measured again."""
    return 0.25 + abs(bound) * 1e-9


def _split(program: Program, origin: list[int], steps: list[float], ranges: Ranges) -> list[Ranges]:
    """Rules out an answer that leans on a tolerance, such as a switch that is 0.9999999 on."""
    halves: dict[int, list[Ranges]] = {}
    for variable, step in enumerate(steps):
        low, high = ranges.get(variable, (0, program.limits[variable]))
        cut = origin[variable] + math.floor(step)
        if step % 1 and low <= cut < high:
            halves[variable] = [ranges | {variable: half} for half in ((low, cut), (cut + 1, high))]
    if not halves:
        raise SolverError("The answer of HiGHS does not hold in integers.")
    errors = {variable: abs(steps[variable] - round(steps[variable])) for variable in halves}
    worst = [variable for variable in halves if errors[variable] >= max(errors.values()) / 2]
    # A fraction can be chased along one variable for ever, so a fresh one is split first.
    return halves[max(worst, key=lambda variable: (variable not in ranges, variable))]


def _ask(
    program: Program, objective: Terms, origin: list[int], ranges: Ranges, deadline: float
) -> _Answer:
    """Tries other settings when HiGHS fails, or denies a solution that is known to exist."""
    solvable = all(low <= origin[variable] <= high for variable, (low, high) in ranges.items())
    for attempt in ATTEMPTS:
        answer = _run(program, objective, origin, ranges, OPTIONS | attempt, deadline)
        if answer.status in (_Status.kOptimal, _Status.kTimeLimit):
            return answer
        if answer.status == _Status.kInfeasible and not solvable:
            return answer
    raise SolverError(f"HiGHS ended with the status {answer.status.name}.")


def _run(
    program: Program,
    objective: Terms,
    origin: list[int],
    ranges: Ranges,
    options: Options,
    deadline: float,
) -> _Answer:
    """Measures from a known solution, so that a large total cannot swamp a small difference.

    Only switches are declared whole: HiGHS can stall on integers that run into the millions.
    """
    seconds = deadline - time.monotonic()
    if seconds <= 0:
        return _Answer(_Status.kTimeLimit, [], -math.inf)
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, setting in (options | {"time_limit": seconds}).items():
        highs.setOptionValue(name, setting)
    rows = program.constraints
    spans = [ranges.get(variable, (0, limit)) for variable, limit in enumerate(program.limits)]
    integral = [limit == 1 for limit in program.limits]
    highs.passModel(
        len(spans),
        len(rows),
        sum(len(row.terms) for row in rows),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        np.array([objective.get(variable, 0) for variable in range(len(spans))], float),
        np.array([low - at for (low, _), at in zip(spans, origin, strict=True)], float),
        np.array([high - at for (_, high), at in zip(spans, origin, strict=True)], float),
        np.full(len(rows), -highspy.kHighsInf),
        np.array([row.at_most - evaluate(row.terms, origin) for row in rows], float),
        np.array([0, *accumulate(len(row.terms) for row in rows)], np.int32),
        np.array([variable for row in rows for variable in row.terms], np.int32),
        np.array([factor for row in rows for factor in row.terms.values()], float),
        np.array(integral, np.int32),
    )
    highs.run()
    status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    linear_bound = info.objective_function_value if status == _Status.kOptimal else -math.inf
    bound = info.mip_dual_bound if any(integral) else linear_bound
    return _Answer(status, list(solution.col_value) if solution.value_valid else [], bound)
