"""What the log keeps of how an auction was solved."""

from enum import StrEnum, auto

from gatebook.domain.messages import Value
from gatebook.domain.names import Label
from gatebook.domain.quantities import Ppm
from gatebook.domain.refusals import Ground

NOT_AWAITED = Ground("not_awaited", "No result is awaited for {what}.")


class SolveStatus(StrEnum):
    OPTIMAL = auto()
    TIME_LIMIT = auto()


class SolverReport(Value, frozen=True):
    """The solver and its version, how it ended, and how far from the best its answer may be."""

    solver: Label
    status: SolveStatus
    gap_ppm: Ppm
