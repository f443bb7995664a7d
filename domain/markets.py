"""What a market tells the venue about itself."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Command, Event, Job

S = TypeVar("S")


@dataclass(frozen=True)
class Market(Generic[S]):
    """`S` is its part of the state."""

    title: str
    handlers: Handlers[S]
    opening: tuple[Command, ...]
    """What the operator sends to open it with its preset."""
    time_zone: Callable[[S], str | None]
    """None for as long as it is not open."""
    job_kinds: tuple[type[Job], ...] = ()
    jobs: Callable[[S], Iterable[Job]] = lambda state: ()
    """Its slow work that is waiting, apart from settlement runs."""
    reports: tuple[type[Event], ...] = ()
    """Events that only a feed carries, as its view of one in the log."""
