"""`send`: JSON Lines commands, to a running venue."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from gatebook.adapters.cli.access import DEFAULT_ACCESS, Access
from gatebook.adapters.cli.options import Format, Output

if TYPE_CHECKING:
    from gatebook.adapters.client import Answer
    from gatebook.domain.messages import Command


def send(
    file: Annotated[Path, Parameter(allow_leading_hyphen=True)],
    /,
    *,
    access: Access = DEFAULT_ACCESS,
    format: Format = "table",  # noqa: A002
    output: Output = None,
) -> int:
    """Send JSON Lines commands, in order. The status is 1 if any is refused.

    Give each command an `id`, and the file can safely be sent again. `gatebook schema command`
    gives the fields of every command.

    Parameters
    ----------
    file
        A command a line, such as {"type": "define_zone", "zone": "GB"}. Use - for standard input.
    """
    from gatebook.adapters.cli.answers import write_answers
    from gatebook.adapters.cli.output import check_destination
    from gatebook.adapters.cli.running import run_async
    from gatebook.adapters.commands import read_command
    from gatebook.adapters.json_lines import read_json_lines

    check_destination(format, output)
    lines = read_json_lines(file, read_command)
    answers = run_async(_send(access, [sent for _, sent in lines]))
    answered = [(n, command, a) for (n, (_, command)), a in zip(lines, answers, strict=True)]
    return write_answers(format, output, answered)


async def _send(access: Access, commands: list[tuple[str, Command]]) -> list[Answer]:
    from gatebook.adapters.cli.progress import progress
    from gatebook.adapters.client import Client
    from gatebook.adapters.protocol import MOST_COMMANDS

    answers: list[Answer] = []
    async with Client.connect(access.load()) as client:
        with progress("Sending", len(commands)) as report:
            for first in range(0, len(commands), MOST_COMMANDS):
                ids, batch = zip(*commands[first : first + MOST_COMMANDS], strict=True)
                answers += await client.send_many(batch, ids)
                report(len(answers))
    return answers
