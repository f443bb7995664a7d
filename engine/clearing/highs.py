"""Solves a program with HiGHS, and believes only what it can check again in integers."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import highspy
import numpy as np

from gatebook.domain.quantities import ONE
from gatebook.domain.solving import SolverReport, SolveStatus
from gatebook.engine.clearing.program import Program, Terms, evaluate

TIME_LIMIT_SECONDS = 60.0

OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    "mip_heuristic_run_feasibility_jump": False,
    "presolve": "off",
}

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
    """
    if not program.allows(program.start):
        raise ValueError("The program's start breaks one of its own constraints.")
    deadline = time.monotonic() + time_limit_seconds
    solver = f"HiGHS {highspy.Highs().version()}"
    program = replace(program, constraints=list(program.constraints))
    for objective in map(_reduced, objectives):
        program.start, bound = _search(program, objective, deadline)
        reached = evaluate(objective, program.start)
        if bound < reached:
            gap_ppm = math.ceil(ONE * (reached - bound) / max(abs(reached), abs(bound)))
            return program.start, SolverReport(solver, SolveStatus.TIME_LIMIT, gap_ppm)
        program.at_most(objective, reached)
    return program.start, SolverReport(solver, SolveStatus.OPTIMAL, 0)


def _reduced(terms: Terms) -> Terms:
    divisor = math.gcd(*terms.values())
    return {variable: factor // divisor for variable, factor in terms.items() if factor}


def _search(program: Program, objective: Terms, deadline: float) -> tuple[list[int], int]:
    """The best values found, and a bound below which there are none."""
    best = program.start
    floor = sum(min(0, factor * program.limits[variable]) for variable, factor in objective.items())
    pending: list[Ranges] = [{}]
    whole = False
    while pending and (reached := evaluate(objective, best)) > floor:
        ranges, origin = pending.pop(), best
        answer = _run(program, objective, origin, ranges, whole, deadline)
        if answer.steps:
            values = [value + round(step) for value, step in zip(origin, answer.steps, strict=True)]
            if program.allows(values) and evaluate(objective, values) < reached:
                best = values
        if answer.status == _Status.kTimeLimit:
            known = not ranges and math.isfinite(answer.bound)
            return best, max(floor, reached + math.floor(answer.bound) - 1) if known else floor
        if answer.status == _Status.kInfeasible and ranges:
            continue
        if answer.status != _Status.kOptimal:
            raise SolverError(f"HiGHS ended with {answer.status.name}.")
        if evaluate(objective, best) - reached < answer.bound + 0.5:
            continue
        if best is not origin:
            pending.append(ranges)
        elif not whole:
            whole = True
            pending.append(ranges)
        else:
            pending += _split(program, origin, answer.steps, ranges)
    return best, evaluate(objective, best)


def _split(program: Program, origin: list[int], steps: list[float], ranges: Ranges) -> list[Ranges]:
    """Rules out an answer that leans on a tolerance, such as a switch that is 0.9999999 on."""
    for variable in sorted(range(len(steps)), key=lambda v: -abs(steps[v] - round(steps[v]))):
        low, high = ranges.get(variable, (0, program.limits[variable]))
        cut = origin[variable] + math.floor(steps[variable])
        if low <= cut < high and steps[variable] % 1:
            return [ranges | {variable: (low, cut)}, ranges | {variable: (cut + 1, high)}]
    raise SolverError("The answer of HiGHS does not hold in integers.")


def _run(
    program: Program,
    objective: Terms,
    origin: list[int],
    ranges: Ranges,
    whole: bool,
    deadline: float,
) -> _Answer:
    seconds = deadline - time.monotonic()
    if seconds <= 0:
        return _Answer(_Status.kTimeLimit, [], -math.inf)
    highs = highspy.Highs()
    for name, setting in (OPTIONS | {"time_limit": seconds}).items():
        highs.setOptionValue(name, setting)
    rows = program.constraints
    spans = [ranges.get(variable, (0, limit)) for variable, limit in enumerate(program.limits)]
    integral = [whole or limit == 1 for limit in program.limits]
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
