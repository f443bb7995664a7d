"""What a market tells the venue about itself."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Generic, TypeVar

from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Command, Event, Job

S = TypeVar("S")


class Urgency(Enum):
    """Workers are offered jobs in this order. Settlement runs come just before the last kind."""

    GATE = auto()
    """A timetable waits for it."""
    DATA = auto()
    """It works on data that settlement reads."""
    SPARE = auto()
    """Nothing waits for it."""


@dataclass(frozen=True)
class Market(Generic[S]):
    """`S` is its part of the state."""

    title: str
    handlers: Handlers[S]
    opening: tuple[Command, ...]
    """What the operator sends to open it with its preset."""
    job_kinds: tuple[type[Job], ...] = ()
    jobs: Mapping[Urgency, Callable[[S], Iterable[Job]]] = field(default_factory=dict)
    """Its slow work that is waiting, apart from settlement runs."""
    reports: tuple[type[Event], ...] = ()
    """Events that only a feed carries, as its view of one in the log."""
