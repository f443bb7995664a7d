"""What a market hands back when it has solved a logged result again."""

from collections.abc import Callable
from typing import Any, NamedTuple

from gatebook.domain.messages import Command
from gatebook.domain.solving import SolverReport
from gatebook.domain.venue import State


class Rematch(NamedTuple):
    """Of two scores the lower is the better, and each reads as text."""

    counted_as: str
    what: str
    logged: tuple[int, ...]
    found: tuple[int, ...]
    report: SolverReport
    """That of the logged result."""


Solves = dict[type[Command], Callable[[State, Any], Rematch]]
"""By the command in which a worker hands back its result."""
