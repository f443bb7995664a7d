"""`run`: a script of timed commands, with no server."""

from contextlib import suppress
from pathlib import Path

from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory, Format, Output
from gatebook.adapters.problems import UnusableError

COMMANDS_A_COMMIT = 512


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
    from gatebook.adapters.cli.answers import write_answers
    from gatebook.adapters.cli.output import check_destination
    from gatebook.adapters.cli.progress import progress
    from gatebook.adapters.cli.steps import check_times, read_step, take
    from gatebook.adapters.creation import create_venue
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.adapters.json_lines import read_json_lines
    from gatebook.adapters.protocol import Answer
    from gatebook.domain.core import Core
    from gatebook.domain.messages import Command
    from gatebook.engine.founding import resume
    from gatebook.engine.local import LocalEngine
    from gatebook.engine.snapshots import Snapshots, UnsavedSnapshotError

    check_destination(format, output)
    steps = read_json_lines(script, read_step)
    venue = VenueDirectory(directory)
    if not venue.has_log:
        if not steps or (starts_at := steps[0][1].at) is None:
            raise UnusableError(f"{script}: to start a new venue, the first line needs `at`.")
        check_times(script, steps, Core(simulated=True, now=starts_at))
        create_venue(venue, "gatebook", simulated_from=starts_at)

    answered: list[tuple[int, Command, Answer]] = []
    with venue.log_to_continue() as log:
        snapshots = Snapshots(venue.snapshots)
        engine = LocalEngine(resume(log, snapshots))
        check_times(script, steps, engine.state.core)
        with progress("Running", len(steps)) as report:
            for line, step in steps:
                answered.append((line, step.command, take(engine, step)))
                if len(engine.sequencer.unsealed) >= COMMANDS_A_COMMIT:
                    engine.sequencer.commit()
                    report(len(answered))
        engine.sequencer.commit()
        # The commands are saved, so their answers are due with or without this.
        with suppress(UnsavedSnapshotError):
            snapshots.save(engine.sequencer.replica)
    return write_answers(format, output, answered)
