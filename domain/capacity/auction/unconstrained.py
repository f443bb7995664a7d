"""The unconstrained run. It takes every step as flexible, ignores areas, and sets the price."""

from collections import deque
from fractions import Fraction
from functools import cache, partial
from hashlib import sha256
from itertools import groupby
from typing import NamedTuple

from gatebook.domain.capacity.auction.demand import DemandCurve
from gatebook.domain.capacity.auction.stack import Stack, StackStep


class UnconstrainedRun(NamedTuple):
    """The price of the last step scheduled, or 0 if there is none, and each step's volume."""

    price_cents: int
    scheduled_kw: tuple[int, ...]


def draw(seed: int, step: StackStep) -> bytes:
    """A step's place in the random order. It does not depend on what else was offered."""
    return sha256(f"{seed}:{step.step}:{step.unit}".encode()).digest()


def run_unconstrained(stack: Stack) -> UnconstrainedRun:
    curve, steps = DemandCurve(stack.demand), stack.steps
    scheduled_kw, total_kw, price_cents = [0] * len(steps), 0, 0
    by_price = sorted(range(len(steps)), key=lambda index: steps[index].price_cents)
    for offered_cents, group in groupby(by_price, lambda index: steps[index].price_cents):
        tied, wanted_kw = list(group), curve.wanted_kw(offered_cents)
        if total_kw >= wanted_kw:
            break
        price_cents = offered_cents
        if total_kw + sum(steps[index].volume_kw for index in tied) > wanted_kw:
            tied = _break_tie(stack, curve, tied, total_kw)
        for index in tied:
            scheduled_kw[index] = min(steps[index].volume_kw, wanted_kw - total_kw)
            total_kw += scheduled_kw[index]
    return UnconstrainedRun(price_cents, tuple(scheduled_kw))


def _break_tie(stack: Stack, curve: DemandCurve, tied: list[int], total_kw: int) -> list[int]:
    """Clean first, then most welfare added, then shortest, then by lot, until demand is met.

    The welfare is measured afresh after each choice. A step waits for its unit's earlier ones.
    """
    steps, price_cents = stack.steps, stack.steps[tied[0]].price_cents
    wanted_kw = curve.wanted_kw(price_cents)
    draws = {index: draw(stack.seed, steps[index]) for index in tied}
    queues = [deque(own) for _, own in groupby(tied, lambda index: steps[index].unit)]

    @cache
    def loss_millicents(up_to_kw: int) -> Fraction:
        return price_cents * up_to_kw - curve.worth_millicents(up_to_kw)

    def rank(below_kw: int, queue: deque[int]) -> tuple[bool, Fraction, int, bytes]:
        step = steps[queue[0]]
        up_to_kw = below_kw + step.volume_kw
        loss = loss_millicents(min(up_to_kw, wanted_kw) if step.flexible else up_to_kw)
        return not step.clean, loss, step.years, draws[queue[0]]

    chosen = []
    while total_kw < wanted_kw:
        chosen.append(min(filter(None, queues), key=partial(rank, total_kw)).popleft())
        total_kw += steps[chosen[-1]].volume_kw
    return chosen
