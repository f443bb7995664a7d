"""The rules of the constrained run: what each step may clear, and what each area must."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from gatebook.domain.capacity.auction.demand import DemandCurve
from gatebook.domain.capacity.auction.stack import Stack, StackStep, enclosing
from gatebook.domain.capacity.auction.unconstrained import run_unconstrained
from gatebook.domain.capacity.rules import Design
from gatebook.domain.quantities import MW, ONE


@dataclass(frozen=True)
class Need:
    """An area's constraint. Steps are known by their places in the stack."""

    area: str
    minimum_kw: int
    target_kw: int
    """The minimum, or all that is eligible if that is less."""
    ordinary: tuple[int, ...]
    last_resort: tuple[int, ...]
    """Empty unless the ordinary steps are too few."""
    members: tuple[int, ...]

    def covered_kw(self, cleared_kw: Sequence[int]) -> int:
        return sum(cleared_kw[index] for index in self.members)


class ConstrainedRun:
    """Each step clears from its floor to its limit. Needs are listed from the innermost out."""

    def __init__(self, stack: Stack) -> None:
        self.stack, self.steps, self.curve = stack, stack.steps, DemandCurve(stack.demand)
        self.price_cents, self.scheduled_kw = run_unconstrained(stack)
        self.floors_kw = tuple(map(self._floor_kw, stack.steps, self.scheduled_kw))
        self.limits_kw = [step.volume_kw for step in stack.steps]
        self.last_resort: set[int] = set()
        for index, step in enumerate(stack.steps):
            barred = step.new and step.years > 1 and step.price_cents > self.price_cents
            follows = self.follows(index)
            if (barred and not step.exempt) or (follows and not self.limits_kw[index - 1]):
                self.limits_kw[index] = 0
            elif barred or (follows and index - 1 in self.last_resort):
                self.last_resort.add(index)
        self.needs = tuple(self._needs())

    def follows(self, index: int) -> bool:
        """Whether there is a step here that comes after another of its unit."""
        return 0 < index < len(self.steps) and self.steps[index].unit == self.steps[index - 1].unit

    def _floor_kw(self, step: StackStep, scheduled_kw: int) -> int:
        if self.stack.design is Design.INTERIM:
            return scheduled_kw if step.flexible or scheduled_kw == step.volume_kw else 0
        cheap = step.price_cents * ONE < self.stack.clearance_ratio_ppm * self.price_cents
        return scheduled_kw if cheap else 0

    def _needs(self) -> Iterator[Need]:
        constraints = self.stack.constraints
        around = {each.area: enclosing(constraints, each.area) for each in constraints}
        for each in sorted(constraints, key=lambda each: (-len(around[each.area]), each.area)):
            members = tuple(
                index
                for index, step in enumerate(self.steps)
                if self.limits_kw[index] and each.area in around.get(step.area, ())
            )
            ordinary = tuple(index for index in members if index not in self.last_resort)
            short = sum(self.limits_kw[index] for index in ordinary) < each.volume_kw
            last_resort = tuple(index for index in members if short and index in self.last_resort)
            target_kw = min(each.volume_kw, sum(self.limits_kw[index] for index in members))
            yield Need(each.area, each.volume_kw, target_kw, ordinary, last_resort, members)

    def welfare_millicents(self, cleared_kw: Sequence[int]) -> Fraction:
        cost = sum(step.price_cents * kw for step, kw in zip(self.steps, cleared_kw, strict=True))
        return self.curve.worth_millicents(sum(cleared_kw)) - cost

    def exhausted(self, need: Need, cleared_kw: Sequence[int]) -> bool:
        return all(cleared_kw[index] == self.limits_kw[index] for index in need.ordinary)

    def needless(self, index: int, cleared_kw: Sequence[int]) -> bool:
        """Whether a unit ends on a last resort that no exhausted area would miss."""
        if index not in self.last_resort or not cleared_kw[index]:
            return False
        if self.follows(index + 1) and cleared_kw[index + 1]:
            return False
        least_kw = 1 if self.steps[index].flexible else cleared_kw[index]
        return not any(
            need.covered_kw(cleared_kw) - least_kw < need.target_kw
            for need in self.needs
            if index in need.last_resort and self.exhausted(need, cleared_kw)
        )

    def broken_rule(self, cleared_kw: Sequence[int]) -> str | None:
        if len(cleared_kw) != len(self.steps):
            return f"it has {len(cleared_kw)} volumes for {len(self.steps)} steps"
        for index, step in enumerate(self.steps):
            if fault := self._fault(index, cleared_kw):
                return f"step {step.step} of {step.unit} {fault}"
        for need in self.needs:
            if need.covered_kw(cleared_kw) < need.target_kw:
                return f"{need.area} must clear {MW.text(need.target_kw)} MW"
        return None

    def _fault(self, index: int, cleared_kw: Sequence[int]) -> str | None:
        step, volume_kw = self.steps[index], cleared_kw[index]
        after_gap = self.follows(index) and cleared_kw[index - 1] < self.steps[index - 1].volume_kw
        if not 0 <= volume_kw <= step.volume_kw:
            fault = f"must clear from 0 to {MW.text(step.volume_kw)} MW"
        elif not step.flexible and 0 < volume_kw < step.volume_kw:
            fault = "is inflexible, and clears in part"
        elif volume_kw and after_gap:
            fault = "clears before the step below it is full"
        elif volume_kw > self.limits_kw[index]:
            fault = "is excluded, as a multi-year offer above the auction's price"
        elif volume_kw < self.floors_kw[index]:
            fault = f"must keep the {MW.text(self.floors_kw[index])} MW that was scheduled"
        elif self.needless(index, cleared_kw):
            fault = "is exempt, and clears other than as the last resort of an area"
        else:
            return None
        return fault
