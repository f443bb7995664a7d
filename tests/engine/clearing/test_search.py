"""The solver's answers count only once they hold in integers."""

import random
from copy import deepcopy
from itertools import product

import pytest

from gatebook.domain.solving import SolveStatus
from gatebook.engine.clearing import highs
from gatebook.engine.clearing.program import Program, evaluate
from gatebook.engine.clearing.search import minimise


def test_objectives_are_met_in_order_and_in_whole_numbers():
    for seed in range(60):
        rng = random.Random(seed)
        program = Program()
        variables = [program.variable(rng.randint(1, 4)) for _ in range(4)]
        terms = [{variable: rng.randint(-3, 4) for variable in variables} for _ in range(5)]
        for constraint in terms[:3]:
            program.at_most(constraint, rng.randint(0, 7))
        objectives = terms[3:]

        values, _ = minimise(deepcopy(program), objectives)

        allowed = filter(program.allows, product(*(range(n + 1) for n in program.limits)))
        best = min([evaluate(objective, each) for objective in objectives] for each in allowed)
        assert program.allows(values)
        assert [evaluate(objective, values) for objective in objectives] == best, seed


def test_a_switch_that_is_on_within_tolerance_lets_nothing_through(monkeypatch):
    monkeypatch.setattr(
        highs, "ATTEMPTS", ({"presolve": "off", "mip_feasibility_tolerance": 1e-3},)
    )
    program = Program()
    switch, behind, other = program.variable(1), program.variable(10**7), program.variable(9, 9)
    program.at_most({behind: 1, switch: -(10**7)}, 0)
    program.at_least({behind: 1, other: 1}, 2)

    values, report = minimise(program, [{switch: 1_000, behind: 1, other: 50}])

    assert (values, report.status) == ([0, 0, 2], SolveStatus.OPTIMAL)


def test_a_search_that_is_cut_short_keeps_its_best_answer_and_gives_a_gap():
    # Splitting several markets in half at once is far beyond any solver at this size.
    rng = random.Random(1)
    program = Program()
    switches = [program.variable(1) for _ in range(60)]
    missed = {}
    for _ in range(7):
        sizes = {switch: rng.randint(1, 99) for switch in switches}
        half = sum(sizes.values()) // 2
        short = program.variable(half, start=half)
        program.at_most(sizes, half)
        program.at_least(sizes | {short: 1}, half)
        missed[short] = 1

    values, report = minimise(deepcopy(program), [missed], time_limit_seconds=0.2)

    assert program.allows(values)
    assert report.status is SolveStatus.TIME_LIMIT
    assert report.gap_ppm > 0


def test_a_program_must_start_from_a_solution():
    program = Program()
    program.at_least({program.variable(5): 1}, 1)

    with pytest.raises(ValueError, match="start"):
        minimise(program, [])
