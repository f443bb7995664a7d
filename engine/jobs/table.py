"""How a market declares its slow work."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from gatebook.domain.ledger import Run
from gatebook.domain.messages import Command, Job
from gatebook.domain.venue import State
from gatebook.engine.records import Entry

ReadLog = Callable[[int], Iterator[Entry]]
"""Gives the log's entries from a sequence number on."""

Inputs = Callable[[State, Any], object]
Perform = Callable[[Any, bytes], Iterator[Command]]


class Work(NamedTuple):
    """Inputs and briefs are taken from the state by the engine, and reach the worker encoded."""

    jobs: Mapping[type[Job], tuple[Inputs, Perform]]
    brief: Callable[[State, Run], object]
    settle: Callable[[Run, bytes, ReadLog], Iterator[Command]]
