"""Refusals for what comes too early or too late, or names nothing, in any market."""

from collections.abc import Mapping
from enum import StrEnum
from typing import TypeVar

from gatebook.domain.quantities import TIME
from gatebook.domain.refusals import Ground

GATE_CLOSED = Ground("gate_closed", "The gate for {what} closed at {at}.")
GATE_NOT_OPEN = Ground("gate_not_open", "The gate for {what} opens at {at}.")
OUT_OF_STAGE = Ground("out_of_stage", "{what} is {stage}, and for this it must be {needed}.")
UNKNOWN = Ground("unknown", "There is no {kind} {name}.")
BAD_TIMETABLE = Ground("bad_timetable", "This timetable cannot work: {problem}.")
TOO_MANY = Ground("too_many", "There can be {limit} {what} at most.")

T = TypeVar("T")


def check_gate(what: str, now: int, closes_at: int, opens_at: int = 0) -> None:
    """At the instant of closing it is already too late."""
    if now < opens_at:
        raise GATE_NOT_OPEN(what=what, at=TIME.text(opens_at))
    if now >= closes_at:
        raise GATE_CLOSED(what=what, at=TIME.text(closes_at))


def check_stage(what: str, stage: StrEnum, *allowed: StrEnum) -> None:
    if stage not in allowed:
        needed = " or ".join(allowed).replace("_", " ")
        raise OUT_OF_STAGE(what=what, stage=stage.replace("_", " "), needed=needed)


def check_count(what: str, count: int, limit: int) -> None:
    if count > limit:
        raise TOO_MANY(what=what, limit=limit)


def look_up(kind: str, known: Mapping[str, T], name: str) -> T:
    if name not in known:
        raise UNKNOWN(kind=kind, name=name)
    return known[name]
