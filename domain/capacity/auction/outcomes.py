"""Checks a solver's answer in integers, and prices it."""

from gatebook.domain.capacity.auction.constrained import ConstrainedRun
from gatebook.domain.capacity.auction.stack import Stack
from gatebook.domain.messages import Value
from gatebook.domain.names import Label
from gatebook.domain.quantities import Cents, Kw
from gatebook.domain.refusals import Ground

BAD_CLEARING = Ground("bad_capacity_clearing", "The result breaks a rule of the auction: {rule}.")

_MILLICENTS_IN_A_CENT = 1_000


class ClearedStep(Value, frozen=True):
    """What a step cleared, and its price in euro: the greater of its offer and the auction's."""

    unit: Label
    step: int
    volume_kw: Kw
    price_cents: Cents


class UnmetConstraint(Value, frozen=True):
    """How far an area fell short of its minimum."""

    area: Label
    volume_kw: Kw


class CapacityOutcome(Value, frozen=True):
    """The auction's price, what the unconstrained run scheduled, and the net social welfare."""

    price_cents: Cents
    scheduled_kw: Kw
    welfare_cents: Cents
    cleared: tuple[ClearedStep, ...]
    unmet: tuple[UnmetConstraint, ...]


def appraise(stack: Stack, cleared_kw: tuple[int, ...]) -> CapacityOutcome:
    """Takes a volume for each step, and refuses them if they break a rule of the auction."""
    run = ConstrainedRun(stack)
    if rule := run.broken_rule(cleared_kw):
        raise BAD_CLEARING(rule=rule)
    lacking_kw = {need.area: need.minimum_kw - need.covered_kw(cleared_kw) for need in run.needs}
    return CapacityOutcome(
        run.price_cents,
        sum(run.scheduled_kw),
        round(run.welfare_millicents(cleared_kw) / _MILLICENTS_IN_A_CENT),
        tuple(
            ClearedStep(step.unit, step.step, volume_kw, max(step.price_cents, run.price_cents))
            for step, volume_kw in zip(stack.steps, cleared_kw, strict=True)
            if volume_kw
        ),
        tuple(UnmetConstraint(area, kw) for area, kw in sorted(lacking_kw.items()) if kw > 0),
    )
