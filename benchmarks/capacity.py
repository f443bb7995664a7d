"""A capacity auction of 200 units with 5 steps each and nested areas, to proven optimality.

Run it with `python -m benchmarks.capacity [SEEDS]`.
"""

import random
import sys
import time
from collections.abc import Iterator

from gatebook.domain.capacity.auction.outcomes import appraise
from gatebook.domain.capacity.auction.stack import Constraint, Stack, StackStep
from gatebook.domain.capacity.auction.terms import Corner
from gatebook.domain.capacity.rules import Design
from gatebook.domain.solving import SolveStatus
from gatebook.engine.clearing.capacity import solve

STEPS = 5
CAP_CENTS = 12_000_000
PREMIUMS_CENTS = {"IE": 0, "NI": 1_000_000, "Dublin": 2_000_000}


def measure(stack: Stack) -> tuple[float, float]:
    """Seconds on the clock and on the processor, with the tie-breaks and the check in integers."""
    started, used = time.perf_counter(), time.process_time()
    cleared_kw, report = solve(stack)
    appraise(stack, cleared_kw)
    if report.status is not SolveStatus.OPTIMAL:
        raise AssertionError(f"Seed {stack.seed} ended with a gap of {report.gap_ppm} ppm.")
    return time.perf_counter() - started, time.process_time() - used


def auction(seed: int, design: Design = Design.ENDURING, units: int = 200) -> Stack:
    """Northern Ireland and Dublin offer higher, so that their minima bind."""
    rng = random.Random(seed)
    steps = tuple(step for number in range(units) for step in _offer(rng, f"unit-{number:03}"))
    offered_kw = {a: sum(s.volume_kw for s in steps if s.area == a) for a in PREMIUMS_CENTS}
    need_kw = sum(offered_kw.values()) * 55 // 100
    demand = (
        Corner(0, CAP_CENTS),
        Corner(need_kw, CAP_CENTS),
        Corner(need_kw, CAP_CENTS * 2 // 3),
        Corner(need_kw * 115 // 100, 0),
    )
    constraints = (
        Constraint("IE", (offered_kw["IE"] + offered_kw["Dublin"]) * 55 // 100),
        Constraint("NI", offered_kw["NI"] * 60 // 100),
        Constraint("Dublin", offered_kw["Dublin"] * 60 // 100, "IE"),
    )
    return Stack(steps, demand, constraints, design, seed=seed)


def _offer(rng: random.Random, unit: str) -> Iterator[StackStep]:
    area = rng.choice(["IE", "IE", "NI", "Dublin"])
    price_cents = rng.randint(0, 4_000_000) + PREMIUMS_CENTS[area]
    inflexible, new, clean = rng.randint(0, STEPS), rng.random() < 0.15, rng.random() < 0.2
    years, exempt = 10 if new else 1, new and rng.random() < 0.3
    for step in range(1, STEPS + 1):
        price_cents += rng.randint(1, 1_200_000)
        terms = (price_cents, rng.randint(2_000, 60_000), step > inflexible)
        yield StackStep(unit, step, area, *terms, new, years, clean, exempt)


if __name__ == "__main__":
    for each in Design:
        for number in range(1, 1 + int(sys.argv[1] if sys.argv[1:] else 5)):
            wall, processor = measure(auction(number, each))
            print(f"{each} seed {number}: optimal in {wall:.2f} s, CPU {processor:.2f} s")
