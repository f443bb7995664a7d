"""A script's steps: reading them, checking their times, and taking them."""

from pathlib import Path
from typing import Any, NamedTuple

from gatebook.adapters.commands import MALFORMED, read_command, read_time
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.protocol import Answer
from gatebook.domain.core import Core
from gatebook.domain.messages import Command
from gatebook.domain.quantities import DAY, TIME
from gatebook.domain.refusals import RefusedError
from gatebook.domain.shared.lifecycle import LONGEST_JUMP_DAYS, AdvanceClock
from gatebook.engine.founding import OPERATOR
from gatebook.engine.local import LocalEngine


class Step(NamedTuple):
    at: int | None
    user: str
    command_id: str
    command: Command


def read_step(fields: Any) -> Step:
    if not isinstance(fields, dict) or "command" not in fields:
        raise MALFORMED(problem="a line must be an object with a `command`")
    if unknown := fields.keys() - {"at", "user", "command"}:
        raise MALFORMED(problem=f"a line has `at`, `user` and `command`, not {min(unknown)[:80]!r}")
    at = read_time(fields["at"]) if "at" in fields else None
    return Step(at, str(fields.get("user", OPERATOR)), *read_command(fields["command"]))


def check_times(script: Path, steps: list[tuple[int, Step]], core: Core) -> None:
    now = core.now
    for line, step in steps:
        if step.at is not None and not core.simulated:
            raise UnusableError(
                f"{script}, line {line}: this venue runs on the real clock, so nothing can be sent "
                "at another time. Leave out `at`, or name a new directory."
            )
        if step.at is not None and not now <= step.at <= now + LONGEST_JUMP_DAYS * DAY:
            raise UnusableError(
                f"{script}, line {line}: `at` must be from {TIME.text(now)} to "
                f"{LONGEST_JUMP_DAYS} days later."
            )
        now = max(now, step.at or 0, step.command.to if type(step.command) is AdvanceClock else 0)


def take(engine: LocalEngine, step: Step) -> Answer:
    if step.at is not None:
        engine.advance_to(step.at)
    try:
        engine.state.core.parties.user(step.user)
    except RefusedError as error:
        return Answer(step.command_id, refusal=error.refusal)
    entry = engine.send(step.user, step.command, step.command_id)
    return Answer(step.command_id, entry.seq, entry.at, entry.refusal, tuple(entry.events))
