"""An auction's frozen inputs. A venue and a what-if both clear one of these."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from gatebook.domain.capacity.auction.terms import Corner, OfferStep
from gatebook.domain.capacity.rules import Design
from gatebook.domain.messages import Value
from gatebook.domain.names import Label, OptionalLabel
from gatebook.domain.quantities import MONEY, MW, Cents, Kw, Ppm
from gatebook.domain.refusals import Ground

BAD_OFFER = Ground("bad_offer", "The offer of {unit} breaks a rule: {rule}.")
BAD_DEMAND = Ground("bad_demand", "The demand curve cannot be used: {problem}.")

MOST_CORNERS = 50


class StackStep(Value, frozen=True):
    """One step, numbered from 1, with its own volume and its price in euro."""

    unit: Label
    step: int
    area: OptionalLabel
    price_cents: Cents
    volume_kw: Kw
    flexible: bool
    new: bool = False
    years: int = 1
    clean: bool = False
    exempt: bool = False


class Constraint(Value, frozen=True):
    """What clears in an area also counts towards the area that it is within."""

    area: Label
    volume_kw: Kw
    within: OptionalLabel = ""


class Stack(Value, frozen=True):
    """The steps are in order of unit, and then of number."""

    steps: tuple[StackStep, ...]
    demand: tuple[Corner, ...]
    constraints: tuple[Constraint, ...] = ()
    design: Design = Design.ENDURING
    clearance_ratio_ppm: Ppm = 0
    seed: int = 0


def enclosing(constraints: Sequence[Constraint], area: str) -> list[str]:
    """An area and those around it, from the inside out. A circle is followed once."""
    within = {each.area: each.within for each in constraints}
    areas: list[str] = []
    while area and area not in areas:
        areas.append(area)
        area = within.get(area, "")
    return areas


def volumes(steps: Sequence[OfferStep]) -> Iterator[tuple[OfferStep, int]]:
    """Each step with its own volume."""
    below_kw = 0
    for step in steps:
        yield step, step.up_to_kw - below_kw
        below_kw = step.up_to_kw


def check_shape(unit: str, steps: Sequence[OfferStep], most_steps: int, most_years: int) -> None:
    """The rules that need no qualification to check."""
    if not 1 <= len(steps) <= most_steps:
        raise BAD_OFFER(unit=unit, rule=f"it needs 1 to {most_steps} steps, and has {len(steps)}")
    for number, (step, volume_kw) in enumerate(volumes(steps), 1):
        before = steps[max(0, number - 2)]
        if volume_kw <= 0:
            rule = f"volume must rise, and step {number} ends at {MW.text(step.up_to_kw)} MW"
        elif step.price_cents < 0:
            rule = f"no price is negative, and step {number} is at {MONEY.text(step.price_cents)}"
        elif step.price_cents < before.price_cents:
            rule = f"price must not fall, and step {number} is at {MONEY.text(step.price_cents)}"
        elif before.flexible and not step.flexible:
            rule = f"step {number} is inflexible, and comes after a flexible step"
        elif not step.new and step.years != 1:
            rule = f"existing capacity is offered for 1 year, and step {number} for {step.years}"
        elif not 1 <= step.years <= most_years:
            rule = (
                f"its longest duration in years is {most_years}, and step {number} has {step.years}"
            )
        else:
            continue
        raise BAD_OFFER(unit=unit, rule=rule)


def check_demand(demand: Sequence[Corner]) -> None:
    """Two corners at one volume are a vertical drop."""
    if not 2 <= len(demand) <= MOST_CORNERS:
        raise BAD_DEMAND(problem=f"it needs 2 to {MOST_CORNERS} corners")
    if demand[0].volume_kw or not demand[-1].volume_kw:
        raise BAD_DEMAND(problem="it must start at 0 MW, and end above that")
    for left, right in pairwise(demand):
        place = f"the corner at {MW.text(right.volume_kw)} MW"
        if right.volume_kw < left.volume_kw:
            raise BAD_DEMAND(problem=f"{place} is to the left of the one before")
        if not 0 <= right.price_cents <= left.price_cents:
            raise BAD_DEMAND(problem=f"{place} is dearer than the one before, or negative")
