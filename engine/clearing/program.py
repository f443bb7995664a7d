"""A linear program in whole numbers, which can check an answer with no tolerance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

Terms = Mapping[int, int]
"""A linear expression: the coefficient of each variable in it."""

_SCALE = 2**24
"""Penalties are rounded to this many parts of one."""


def evaluate(terms: Terms, values: Sequence[int]) -> int:
    return sum(coefficient * values[variable] for variable, coefficient in terms.items())


@dataclass(frozen=True)
class Constraint:
    terms: Terms
    at_most: int


@dataclass
class Program:
    """Each variable runs from its floor to its limit. `start` must meet every constraint."""

    floors: list[int] = field(default_factory=list)
    limits: list[int] = field(default_factory=list)
    start: list[int] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)

    def variable(self, limit: int, start: int = 0) -> int:
        self.floors.append(0)
        self.limits.append(limit)
        self.start.append(start)
        return len(self.limits) - 1

    def at_most(self, terms: Terms, bound: int) -> None:
        self.constraints.append(Constraint(terms, bound))

    def at_least(self, terms: Terms, bound: int) -> None:
        self.at_most({variable: -coefficient for variable, coefficient in terms.items()}, -bound)

    def spans(self) -> list[tuple[int, int]]:
        return list(zip(self.floors, self.limits, strict=True))

    def allows(self, values: Sequence[int]) -> bool:
        ranges = zip(self.floors, values, self.limits, strict=True)
        return all(floor <= value <= limit for floor, value, limit in ranges) and all(
            evaluate(constraint.terms, values) <= constraint.at_most
            for constraint in self.constraints
        )

    def narrow(self, objective: Terms, penalties: Sequence[float]) -> int:
        """Cuts off the values that no solution as good as `start` takes. Gives a lower bound.

        With each constraint charged to the objective at its penalty, every variable has a best
        end, and can stray from it only as far as `start` is above the bound. That is exact for any
        penalties, so a solver's duals need not be trusted: poor ones merely cut off less.
        """
        slopes = [_SCALE * objective.get(variable, 0) for variable in range(len(self.limits))]
        bound = 0
        for constraint, penalty in zip(self.constraints, penalties, strict=False):
            if (charge := round(_SCALE * penalty)) > 0:
                bound -= charge * constraint.at_most
                for variable, coefficient in constraint.terms.items():
                    slopes[variable] += charge * coefficient
        ends = list(zip(slopes, self.floors, self.limits, strict=True))
        bound += sum(slope * (floor if slope > 0 else limit) for slope, floor, limit in ends)
        room = _SCALE * evaluate(objective, self.start) - bound
        for variable, (slope, floor, limit) in enumerate(ends):
            if slope > 0:
                self.limits[variable] = min(limit, floor + room // slope)
            elif slope < 0:
                self.floors[variable] = max(floor, limit - room // -slope)
        return -(-bound // _SCALE)
