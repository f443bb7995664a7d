"""A naive capacity auction: kW by kW, and every combination. It shares no code with the product."""

import random
from fractions import Fraction
from itertools import groupby, pairwise, product

from gatebook.domain.capacity.auction.stack import Constraint, Stack, StackStep
from gatebook.domain.capacity.auction.terms import Corner
from gatebook.domain.capacity.rules import Design

CONTAINS = {"IE": {"IE", "Dublin"}, "Dublin": {"Dublin"}, "NI": {"NI"}}


def small_stack(seed, design):
    """Volumes of a few kW, so that every volume can be tried. Half the cases are full of ties."""
    rng = random.Random(seed)
    tick = rng.choice([1_000, 1_000_000])
    steps = []
    for unit in "abcde"[: rng.randint(2, 5)]:
        area, price = rng.choice(["IE", "Dublin", "Dublin", "NI", ""]), 0
        inflexible, clean, exempt = rng.randint(0, 2), rng.random() < 0.3, rng.random() < 0.7
        for number in range(1, rng.randint(2, 3)):
            price += rng.randint(0, 6_000_000 // tick) * tick
            flexible, new = number > inflexible, rng.random() < 0.45
            terms = (price, rng.randint(1, 3 if flexible else 6), flexible, new)
            years = rng.choice([1, 10, 10]) if new else 1
            steps.append(StackStep(unit, number, area, *terms, years, clean, exempt))
    prices = sorted((rng.randint(0, 12) * 1_000_000 for _ in range(4)), reverse=True)
    volumes = [0, *sorted(rng.randint(1, 16) for _ in range(3))]
    constraints = (
        Constraint("IE", rng.randint(0, 12)),
        Constraint("NI", rng.randint(0, 4)),
        Constraint("Dublin", rng.randint(0, 7), "IE"),
    )
    demand = tuple(map(Corner, volumes, prices))
    return Stack(tuple(steps), demand, constraints, design, rng.choice([0, 0, 900_000]), seed)


def worth_of_each_kw(demand):
    """On a straight line, that is the height at the kW's middle."""
    return [
        a.price_cents
        + (b.price_cents - a.price_cents) * Fraction(2 * kw + 1, 2 * (b.volume_kw - a.volume_kw))
        for a, b in pairwise(demand)
        for kw in range(b.volume_kw - a.volume_kw)
    ]


def price_and_volume(stack):
    offered = sorted(step.price_cents for step in stack.steps for _ in range(step.volume_kw))
    worths = worth_of_each_kw(stack.demand)
    taken = [price for price, worth in zip(offered, worths, strict=False) if price <= worth]
    return max(taken, default=0), len(taken)


def welfare(stack, cleared):
    cost = sum(step.price_cents * kw for step, kw in zip(stack.steps, cleared, strict=True))
    return sum(worth_of_each_kw(stack.demand)[: sum(cleared)]) - cost


def combinations(stack):
    """Every result that keeps each unit's steps in order, and the inflexible ones whole."""
    choices = []
    for _, own in groupby(stack.steps, lambda step: step.unit):
        steps = list(own)
        options = [[0] * len(steps)]
        for place, step in enumerate(steps):
            below, above = [s.volume_kw for s in steps[:place]], [0] * (len(steps) - place - 1)
            least = 1 if step.flexible else step.volume_kw
            options += [[*below, kw, *above] for kw in range(least, step.volume_kw + 1)]
        choices.append(options)
    return [tuple(kw for own in choice for kw in own) for choice in product(*choices)]


def lawful(stack, scheduled):
    """The combinations that the rulebook allows. Only the interim design looks at `scheduled`."""
    steps, price = stack.steps, price_and_volume(stack)[0]
    barred = [s for s in steps if s.new and s.years > 1 and s.price_cents > price]
    behind = [[b for b in barred if b.unit == s.unit and b.step <= s.step] for s in steps]
    eligible = [i for i in range(len(steps)) if all(b.exempt for b in behind[i])]
    areas = [
        (c.volume_kw, [i for i in eligible if steps[i].area in CONTAINS[c.area]])
        for c in stack.constraints
    ]

    def full(cleared, places):
        return all(cleared[i] == steps[i].volume_kw for i in places)

    def kept(i):
        if stack.design is Design.INTERIM:
            return scheduled[i] if steps[i].flexible or full(scheduled, [i]) else 0
        cheap = steps[i].price_cents < Fraction(stack.clearance_ratio_ppm, 10**6) * price
        return steps[i].volume_kw if cheap else 0

    def needed(cleared, i):
        less = 1 if steps[i].flexible else steps[i].volume_kw
        return any(
            sum(cleared[j] for j in inside) - less < minimum
            for minimum, inside in areas
            if i in inside and full(cleared, [j for j in inside if not behind[j]])
        )

    floors = [kept(i) for i in range(len(steps))]
    for cleared in combinations(stack):
        tops = {steps[i].unit: i for i, kw in enumerate(cleared) if kw}.values()
        if (
            all(i in eligible for i in tops)
            and all(kw >= floor for kw, floor in zip(cleared, floors, strict=True))
            and all(sum(cleared[i] for i in own) >= kw or full(cleared, own) for kw, own in areas)
            and all(needed(cleared, i) for i in tops if behind[i])
        ):
            yield cleared
