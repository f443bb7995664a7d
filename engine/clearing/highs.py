"""Runs HiGHS on a program: its settings, and what it answers before anything is checked."""

import math
import time
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate

import highspy
import numpy as np

from gatebook.domain.errors import GatebookError
from gatebook.domain.quantities import ONE
from gatebook.domain.solving import SolverReport, SolveStatus
from gatebook.engine.clearing.program import Program, Terms, evaluate

SOLVER = (
    f"HiGHS {highspy.HIGHS_VERSION_MAJOR}.{highspy.HIGHS_VERSION_MINOR}"
    f".{highspy.HIGHS_VERSION_PATCH}"
)

TIME_LIMIT_SECONDS = 60.0
PROVEN = SolverReport(SOLVER, SolveStatus.OPTIMAL, 0)

Options = dict[str, bool | int | float | str]

OPTIONS: Options = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    # On auctions, these two take more time than they save.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_find_analytic_centre": False,
}
ATTEMPTS: tuple[Options, ...] = (
    # Presolve is a last resort, as it has been known to call a worse answer optimal.
    {"presolve": "off", "mip_feasibility_tolerance": 1e-8},
    {"presolve": "off", "mip_feasibility_tolerance": 1e-6},
    {"presolve": "on", "mip_feasibility_tolerance": 1e-6},
)

Ranges = dict[int, tuple[int, int]]
"""Narrower bounds for some of a program's variables."""

_Status = highspy.HighsModelStatus


class SolverError(GatebookError):
    """HiGHS gave no answer that holds in integers."""


@dataclass(frozen=True)
class Answer:
    """Steps and bound are measured from the program's start. No steps means no solution."""

    timed_out: bool
    steps: list[float] = field(default_factory=list)
    bound: float = -math.inf


def out_of_time(reached: int | Fraction, bound: int | Fraction) -> SolverReport:
    """The gap is a share of the larger of the two, and is rounded up."""
    low, high = sorted((Fraction(reached), Fraction(bound)))
    gap = (high - low) / max(abs(low), abs(high))
    return SolverReport(SOLVER, SolveStatus.TIME_LIMIT, math.ceil(ONE * gap))


def ask(program: Program, objective: Terms, ranges: Ranges, deadline: float) -> Answer | None:
    """None if the ranges hold no solution. When HiGHS fails, other settings are tried.

    Only switches are declared whole: HiGHS can stall on integers that run into the millions.
    """
    solvable = all(low <= program.start[each] <= high for each, (low, high) in ranges.items())
    spans = [ranges.get(variable, span) for variable, span in enumerate(program.spans())]
    switches = [high - low == 1 for low, high in spans]
    for attempt in ATTEMPTS:
        highs = _run(program, objective, spans, switches, attempt, deadline)
        if highs is None:
            return Answer(timed_out=True)
        status = highs.getModelStatus()
        info = highs.getInfo()
        solution = highs.getSolution()
        steps = list(solution.col_value) if solution.value_valid else []
        if status == _Status.kOptimal:
            bound = info.mip_dual_bound if any(switches) else info.objective_function_value
            return Answer(False, steps, bound)
        if status == _Status.kTimeLimit:
            return Answer(True, steps, info.mip_dual_bound if any(switches) else -math.inf)
        if status == _Status.kInfeasible and not solvable:
            return None
    raise SolverError(f"HiGHS ended with the status {status.name}.")


def shadow_prices(program: Program, objective: Terms, deadline: float) -> list[float]:
    """What each constraint costs when no variable need be whole. Empty if HiGHS cannot say."""
    spans = program.spans()
    highs = _run(program, objective, spans, [False] * len(spans), ATTEMPTS[0], deadline)
    if highs is None or highs.getModelStatus() != _Status.kOptimal:
        return []
    return [-dual for dual in highs.getSolution().row_dual]


def new_highs() -> highspy.Highs:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, setting in OPTIONS.items():
        highs.setOptionValue(name, setting)
    return highs


def prepare(highs: highspy.Highs, attempt: Options, deadline: float) -> bool:
    """Gives it an attempt's settings and the time that is left. False if there is none."""
    seconds = deadline - time.monotonic()
    if seconds <= 0:
        return False
    for name, setting in (attempt | {"time_limit": seconds}).items():
        highs.setOptionValue(name, setting)
    return True


def _run(
    program: Program,
    objective: Terms,
    spans: list[tuple[int, int]],
    integral: list[bool],
    attempt: Options,
    deadline: float,
) -> highspy.Highs | None:
    """Measures from the start, so that a large total cannot swamp a small difference."""
    highs = new_highs()
    if not prepare(highs, attempt, deadline):
        return None
    rows, origin = program.constraints, program.start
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
    return highs
