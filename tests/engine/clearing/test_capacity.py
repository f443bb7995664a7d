import pytest
from msgspec.structs import replace

from benchmarks.capacity import auction
from gatebook.domain.capacity.auction.outcomes import UnmetConstraint, appraise
from gatebook.domain.capacity.auction.stack import Constraint, Stack, StackStep
from gatebook.domain.capacity.auction.terms import Corner
from gatebook.domain.capacity.auction.unconstrained import run_unconstrained
from gatebook.domain.capacity.rules import Design
from gatebook.domain.refusals import RefusedError
from gatebook.domain.solving import SolveStatus
from gatebook.engine.clearing.capacity import solve
from tests.engine.clearing import capacity_oracle as oracle

LONG = {"new": True, "years": 10}


def step(unit, mw, price, area="", *, flexible=True, number=1, **terms):
    return StackStep(unit, number, area, price * 100, mw * 1000, flexible, **terms)


def block(*arguments, **terms):
    return step(*arguments, flexible=False, **terms)


def stack(*steps, demand=((0, 100), (100, 0)), needs=(), **terms):
    """By default, demand falls by 1 for each MW, from 100."""
    corners = tuple(Corner(mw * 1000, price * 100) for mw, price in demand)
    constraints = tuple(Constraint(area, mw * 1000, *within) for area, mw, *within in needs)
    return Stack(steps, corners, constraints, **terms)


def cleared(case):
    volumes, report = solve(case)
    assert report.status is SolveStatus.OPTIMAL
    appraise(case, volumes)
    return [kw / 1000 for kw in volumes]


def scheduled(case):
    return [kw / 1000 for kw in run_unconstrained(case).scheduled_kw]


def outcome(case):
    return appraise(case, solve(case)[0])


@pytest.mark.parametrize("design", Design)
def test_the_auction_equals_brute_force(design):
    for seed in range(150):
        case = oracle.small_stack(seed, design)
        lawful = set(oracle.lawful(case, run_unconstrained(case).scheduled_kw))
        best = max(oracle.welfare(case, each) for each in lawful)

        volumes, report = solve(case)

        result = appraise(case, volumes)
        assert volumes in lawful, seed
        assert (oracle.welfare(case, volumes), report.status) == (best, SolveStatus.OPTIMAL), seed
        assert (result.price_cents, result.scheduled_kw) == oracle.price_and_volume(case), seed
        assert result.welfare_cents == round(best / 1000), seed
        assert solve(case, 0)[0] in lawful, seed


@pytest.mark.parametrize("design", Design)
def test_an_answer_is_taken_exactly_when_the_rulebook_allows_it(design):
    for seed in range(25):
        case = oracle.small_stack(seed, design)
        lawful = set(oracle.lawful(case, run_unconstrained(case).scheduled_kw))
        for volumes in oracle.combinations(case)[:150]:
            if volumes in lawful:
                appraise(case, volumes)
            else:
                with pytest.raises(RefusedError):
                    appraise(case, volumes)


@pytest.mark.parametrize(
    ("volumes", "rule"),
    [
        ((10,), "1 volumes for 2 steps"),
        ((10, 11), "step 2 of a must clear from 0 to 10 MW"),
        ((10, -1), "step 2 of a must clear from 0 to 10 MW"),
        ((5, 0), "step 1 of a is inflexible"),
        ((0, 5), "step 2 of a clears before the step below it is full"),
        ((10, 1), "NI must clear 12 MW"),
    ],
)
def test_a_workers_answer_is_refused_with_the_rule_that_it_breaks(volumes, rule):
    case = stack(block("a", 10, 5, "NI"), step("a", 10, 6, "NI", number=2), needs=[("NI", 12)])
    with pytest.raises(RefusedError, match=rule):
        appraise(case, tuple(mw * 1000 for mw in volumes))


def test_the_last_step_scheduled_sets_the_price_and_never_the_demand_curve():
    assert outcome(stack(step("a", 50, 10), step("b", 50, 70))).price_cents == 10_00
    assert outcome(stack(step("a", 50, 10), step("b", 50, 30))).price_cents == 30_00


def test_with_nothing_scheduled_the_price_is_zero():
    for case in (stack(), stack(step("a", 50, 101))):
        assert (outcome(case).price_cents, outcome(case).cleared) == (0, ())


def test_a_flexible_step_stops_at_the_kw_where_demand_crosses_it():
    assert cleared(stack(step("a", 99, 10), demand=[(0, 30), (100, 0)])) == [66.667]


def test_nothing_is_bought_past_the_last_corner_even_for_nothing():
    assert cleared(stack(step("a", 150, 0))) == [100]


def test_an_inflexible_step_can_set_the_price_and_not_clear():
    case = stack(step("a", 60, 10), block("b", 40, 30), step("c", 20, 35))
    paid = [(each.unit, each.volume_kw, each.price_cents) for each in outcome(case).cleared]
    assert paid == [("a", 60_000, 30_00), ("c", 5_000, 35_00)]


def test_a_tie_is_scheduled_clean_first():
    assert scheduled(stack(step("a", 60, 40), step("b", 10, 40, clean=True))) == [50, 10]


def test_a_tie_is_then_scheduled_by_welfare_added_measured_afresh_after_each_choice():
    # Alone they add 1,750, 1,600 and 550. After the first, they add -400 and 50.
    assert scheduled(stack(block("a", 50, 40), block("b", 40, 40), block("c", 10, 40))) == [
        50,
        0,
        10,
    ]
    assert scheduled(stack(block("a", 70, 40), step("b", 90, 40, **LONG))) == [0, 60]


def test_a_tie_is_then_scheduled_shortest_first():
    for seed in range(8):
        assert scheduled(stack(step("a", 70, 40, **LONG), step("b", 90, 40), seed=seed)) == [0, 60]


def test_a_favoured_step_still_waits_for_the_one_below_it():
    case = stack(step("a", 10, 40, **LONG), step("a", 90, 40, number=2))
    assert scheduled(case) == cleared(case) == [10, 50]


@pytest.mark.parametrize("run", [scheduled, cleared])
@pytest.mark.parametrize("kind", [step, block])
def test_the_seed_breaks_the_last_tie_wherever_the_steps_stand(run, kind):
    winners = set()
    for seed in range(12):
        a, b = kind("a", 60, 40), kind("b", 60, 40)
        volumes = run(stack(a, b, seed=seed))
        assert volumes == run(stack(b, a, seed=seed))[::-1]
        winners.add(tuple(volumes))
    assert winners == {(60, 0), (0, 60)}


@pytest.mark.parametrize("kind", [step, block])
def test_constrained_ties_go_to_the_clean_and_then_the_short(kind):
    long, short = kind("a", 10, 40, "NI", **LONG), kind("b", 10, 40, "NI")
    clean = kind("c", 10, 40, "NI", clean=True, **LONG)
    for seed in range(6):
        for mw, volumes in ((10, [0, 0, 10]), (20, [0, 10, 10])):
            case = stack(long, short, clean, step("d", 59, 5), needs=[("NI", mw)], seed=seed)
            assert cleared(case)[:3] == volumes


def test_tied_flexible_steps_cover_inner_areas_then_outer_ones_then_demand():
    steps = (
        step("a", 99, 40, clean=True),
        step("b", 99, 40, "IE", clean=True),
        step("c", 99, 40, "D"),
    )
    steps = (steps[0], replace(steps[1], **LONG), steps[2])
    assert cleared(stack(*steps, needs=[("IE", 30), ("D", 10, "IE")])) == [30, 20, 10]


def test_a_tie_is_not_broken_at_the_cost_of_a_constraint():
    case = stack(block("a", 60, 40, clean=True), block("b", 60, 40, "NI"), needs=[("NI", 1)])
    assert cleared(case) == [0, 60]


def test_an_area_that_cannot_be_covered_clears_all_that_is_eligible_and_is_unmet():
    steps = step("a", 50, 10), block("b", 10, 200, "NI"), step("c", 30, 60, "NI", **LONG)
    case = stack(*steps, needs=[("NI", 25)])
    assert cleared(case) == [50, 10, 0]
    assert outcome(case).unmet == (UnmetConstraint("NI", 15_000),)


def test_an_exempt_offer_clears_last_and_only_as_far_as_its_area_needs():
    exempt = step("c", 30, 60, "NI", exempt=True, **LONG)
    steps = step("a", 50, 10), block("b", 10, 200, "NI"), exempt
    assert cleared(stack(*steps, needs=[("NI", 25)])) == [50, 10, 15]
    assert cleared(stack(*steps, needs=[("NI", 5)])) == [50, 10, 0]


def test_the_interim_design_and_the_clearance_ratio_keep_what_the_enduring_design_drops():
    steps = step("a", 60, 20), step("b", 20, 30), block("c", 40, 90, "NI")
    case = stack(*steps, needs=[("NI", 40)])
    assert cleared(case) == [40, 0, 40]
    assert cleared(replace(case, design=Design.INTERIM)) == [60, 10, 40]
    assert cleared(replace(case, clearance_ratio_ppm=1_000_000)) == [60, 0, 40]
    assert cleared(replace(case, clearance_ratio_ppm=666_666)) == [40, 0, 40]


def test_a_solve_that_runs_out_of_time_reports_a_gap_that_covers_the_optimum():
    case = stack(step("a", 60, 10), block("b", 40, 30), block("c", 12, 31))
    volumes, report = solve(case, time_limit_seconds=0)
    reached, best = appraise(case, volumes).welfare_cents, outcome(case).welfare_cents
    assert report.status is SolveStatus.TIME_LIMIT
    assert 0 < (best - reached) * 1_000_000 <= report.gap_ppm * best


@pytest.mark.parametrize("design", Design)
def test_two_hundred_units_clear_to_proven_optimality(design):
    assert len(cleared(auction(2, design))) == 1000


@pytest.mark.parametrize("block_kw", [1, 10_000])
def test_many_inflexible_steps_at_one_price_still_clear_to_proven_optimality(block_kw):
    case = auction(1, units=100)
    steps = tuple(
        replace(
            each,
            price_cents=min(each.price_cents, 41_000_00),
            volume_kw=-(-each.volume_kw // block_kw) * block_kw,
            flexible=False,
        )
        for each in case.steps
    )
    assert len(cleared(replace(case, steps=steps))) == 500
