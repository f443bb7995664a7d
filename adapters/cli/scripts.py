"""`run`: a script of timed commands, with no server."""

from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from gatebook.adapters.cli.answers import write_answers
from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory, Format, Output
from gatebook.adapters.cli.output import check_destination
from gatebook.adapters.cli.progress import progress
from gatebook.adapters.commands import MALFORMED, read_command, read_time
from gatebook.adapters.creation import create_venue
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.json_lines import read_json_lines
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.protocol import Answer
from gatebook.domain.core import Core
from gatebook.domain.messages import Command
from gatebook.domain.quantities import DAY, TIME
from gatebook.domain.refusals import RefusedError
from gatebook.domain.shared.lifecycle import LONGEST_JUMP_DAYS, AdvanceClock
from gatebook.engine.founding import OPERATOR, resume
from gatebook.engine.local import LocalEngine
from gatebook.engine.snapshots import Snapshots, UnsavedSnapshotError

COMMANDS_A_COMMIT = 512


class Step(NamedTuple):
    at: int | None
    user: str
    command_id: str
    command: Command


def run(
    script: Path,
    /,
    *,
    directory: Directory = DEFAULT_DIRECTORY,
    format: Format = "table",  # noqa: A002
    output: Output = None,
) -> int:
    """Run a script of timed commands, with no server. The status is 1 if any is refused.

    If the directory holds no venue, one is created on a simulated clock.

    Parameters
    ----------
    script
        JSON Lines, each like {"at": "2027-01-11T09:00Z", "user": "operator", "command": {...}}.
    """
    check_destination(format, output)
    steps = read_json_lines(script, _read_step)
    venue = VenueDirectory(directory)
    if not venue.has_log:
        if not steps or (starts_at := steps[0][1].at) is None:
            raise UnusableError(f"{script}: to start a new venue, the first line needs `at`.")
        _check_times(script, steps, Core(simulated=True, now=starts_at))
        create_venue(venue, "gatebook", simulated_from=starts_at)

    answered: list[tuple[int, Command, Answer]] = []
    with venue.log_to_continue() as log:
        snapshots = Snapshots(venue.snapshots)
        engine = LocalEngine(resume(log, snapshots))
        _check_times(script, steps, engine.state.core)
        with progress("Running", len(steps)) as report:
            for line, step in steps:
                answered.append((line, step.command, _take(engine, step)))
                if len(engine.sequencer.unsealed) >= COMMANDS_A_COMMIT:
                    engine.sequencer.commit()
                    report(len(answered))
        engine.sequencer.commit()
        # The commands are saved, so their answers are due with or without this.
        with suppress(UnsavedSnapshotError):
            snapshots.save(engine.sequencer.replica)
    return write_answers(format, output, answered)


def _read_step(fields: Any) -> Step:
    if not isinstance(fields, dict) or "command" not in fields:
        raise MALFORMED(problem="a line must be an object with a `command`")
    if unknown := fields.keys() - {"at", "user", "command"}:
        raise MALFORMED(problem=f"a line has `at`, `user` and `command`, not {min(unknown)[:80]!r}")
    at = read_time(fields["at"]) if "at" in fields else None
    return Step(at, str(fields.get("user", OPERATOR)), *read_command(fields["command"]))


def _check_times(script: Path, steps: list[tuple[int, Step]], core: Core) -> None:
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


def _take(engine: LocalEngine, step: Step) -> Answer:
    if step.at is not None:
        engine.advance_to(step.at)
    try:
        engine.state.core.parties.user(step.user)
    except RefusedError as error:
        return Answer(step.command_id, refusal=error.refusal)
    entry = engine.send(step.user, step.command, step.command_id)
    return Answer(step.command_id, entry.seq, entry.at, entry.refusal, tuple(entry.events))
