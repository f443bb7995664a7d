"""How a market declares its slow work."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from gatebook.domain.ledger import Run
from gatebook.domain.messages import Command, Job
from gatebook.domain.venue import State
from gatebook.engine.records import Entry

ReadLog = Callable[[int], Iterator[Entry]]
"""Gives the log's entries from a sequence number on."""

Inputs = Callable[[State, Any], object]
Perform = Callable[[Any, bytes], Iterator[Command]]


class OnReadings(NamedTuple):
    """A job for a worker that has the readings store. Its inputs come in pieces, and the engine
    takes orders between them."""

    pieces: Callable[[State, Any], Iterator[bytes]]
    perform: Callable[[Any, bytes, Path | str], Iterator[Command]]


class Work(NamedTuple):
    """Inputs and briefs are taken from the state by the engine, and reach the worker encoded."""

    jobs: Mapping[type[Job], tuple[Inputs, Perform]]
    brief: Callable[[State, Run], object]
    settle: Callable[[Run, bytes, ReadLog], Iterator[Command]]
