"""Checks a solver's answer in integers, and prices it."""

from gatebook.domain.capacity.auction.stack import Stack
from gatebook.domain.messages import Value
from gatebook.domain.names import Label
from gatebook.domain.quantities import Cents, Kw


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
    raise NotImplementedError
