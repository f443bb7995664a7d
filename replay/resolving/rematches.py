"""What a market hands back when it has solved a logged result again."""

from typing import NamedTuple

from gatebook.domain.solving import SolverReport


class Rematch(NamedTuple):
    """Of two scores the lower is the better, and each reads as text."""

    counted_as: str
    what: str
    logged: tuple[int, ...]
    found: tuple[int, ...]
    report: SolverReport
    """That of the logged result."""
