"""A linear program in whole numbers, which can check an answer with no tolerance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

Terms = Mapping[int, int]
"""A linear expression: the coefficient of each variable in it."""


def evaluate(terms: Terms, values: Sequence[int]) -> int:
    return sum(coefficient * values[variable] for variable, coefficient in terms.items())


@dataclass(frozen=True)
class Constraint:
    terms: Terms
    at_most: int


@dataclass
class Program:
    """Each variable runs from zero to its limit. `start` must meet every constraint."""

    limits: list[int] = field(default_factory=list)
    start: list[int] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)

    def variable(self, limit: int, start: int = 0) -> int:
        self.limits.append(limit)
        self.start.append(start)
        return len(self.limits) - 1

    def at_most(self, terms: Terms, bound: int) -> None:
        self.constraints.append(Constraint(terms, bound))

    def at_least(self, terms: Terms, bound: int) -> None:
        self.at_most({variable: -coefficient for variable, coefficient in terms.items()}, -bound)

    def allows(self, values: Sequence[int]) -> bool:
        within = all(0 <= value <= limit for value, limit in zip(values, self.limits, strict=True))
        return within and all(
            evaluate(constraint.terms, values) <= constraint.at_most
            for constraint in self.constraints
        )
