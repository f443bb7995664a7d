"""Sending a sheet to a venue. Its rows are checked one by one, and then taken all together."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from uuid import uuid4

from msgspec.structs import replace

from gatebook.adapters.client import Answer, Client
from gatebook.adapters.client.groups import send_together
from gatebook.adapters.files.problems import Problem, SheetError
from gatebook.domain.messages import Command

ROWS_A_COMMAND = 1000


class SheetCommand(NamedTuple):
    command: Command
    file: str
    row: int


class Planned(NamedTuple):
    """A command, and the first row of the sheet that it comes from."""

    command: Command
    file: str
    row: int
    parts: Sequence["Planned"] = ()
    """The same command in smaller pieces, by which to tell the rows that are at fault."""
    excused: str = ""
    """A refusal that an earlier command of the same sheet will do away with."""


class Plan(NamedTuple):
    commands: Sequence[Planned]
    contradictions: Sequence[Problem] = ()
    """Where the sheet disagrees with the register in a way that no command would show."""


async def send_whole(client: Client, plan: Plan) -> int | None:
    """Returns the last entry, if the sheet has any rows."""
    if problems := [*plan.contradictions, *await _problems(client, plan.commands)]:
        raise SheetError(problems)
    if not plan.commands:
        return None
    sheet = uuid4().hex
    by_id = {f"{sheet}-{number}": each for number, each in enumerate(plan.commands)}
    reply = await send_together(client, {name: each.command for name, each in by_id.items()})
    if reply.refused:
        # Rows that are each in order may not go together, or a gate may have closed since.
        raise SheetError(_refused([by_id[each.id or ""] for each in reply.refused], reply.refused))
    return reply.seq


async def _problems(client: Client, plan: Sequence[Planned]) -> list[Problem]:
    problems: list[Problem] = []
    for each, answer in zip(plan, await client.check([p.command for p in plan]), strict=True):
        if answer.refusal and answer.refusal.code != each.excused:
            in_parts = await _problems(client, each.parts) if len(each.parts) > 1 else []
            problems += in_parts or _refused([each], [answer])
    return problems


def _refused(plan: Sequence[Planned], answers: Sequence[Answer]) -> Iterator[Problem]:
    for each, answer in zip(plan, answers, strict=True):
        if answer.refusal:
            yield Problem(each.file, each.row, None, answer.refusal.message, answer.refusal.code)


def plan_rows(rows: Sequence[SheetCommand], field: str) -> Plan:
    """Commands that differ only in this field, which holds a row, are sent as one."""
    singly = [Planned(*row) for row in rows]
    if not field:
        return Plan(singly)
    alike: defaultdict[Command, list[Planned]] = defaultdict(list)
    for each in singly:
        alike[replace(each.command, **{field: ()})].append(each)
    commands = []
    for empty, own in alike.items():
        for start in range(0, len(own), ROWS_A_COMMAND):
            parts = own[start : start + ROWS_A_COMMAND]
            values = tuple(value for part in parts for value in getattr(part.command, field))
            command = replace(empty, **{field: values})
            commands.append(Planned(command, parts[0].file, parts[0].row, parts))
    return Plan(commands)
