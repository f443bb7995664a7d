"""How `send` and `run` report what became of each line."""

from collections.abc import Sequence
from pathlib import Path

from gatebook.adapters.cli.options import Format
from gatebook.adapters.cli.output import write_result
from gatebook.adapters.protocol import Answer
from gatebook.adapters.tables import Cell, Table
from gatebook.domain.messages import Command, tag_of

COLUMNS = ["line", "type", "id", "seq", "code", "result", "record"]


def write_answers(
    format: Format,  # noqa: A002
    output: Path | None,
    answered: Sequence[tuple[int, Command, Answer]],
) -> int:
    """Returns the exit status: 1 if any command was refused."""
    refused = sum(answer.refusal is not None for _, _, answer in answered)
    table = Table("answers", COLUMNS, (_row(*each) for each in answered))
    write_result(format, output, [table], {"accepted": len(answered) - refused, "refused": refused})
    return 1 if refused else 0


def _row(line: int, command: Command, answer: Answer) -> list[Cell]:
    refusal = answer.refusal
    kinds = dict.fromkeys(tag_of(type(event)) for event in answer.events)
    result = refusal.message if refusal else ", ".join(kinds) or "accepted"
    code = refusal.code if refusal else None
    return [line, tag_of(type(command)), answer.id, answer.seq, code, result, answer.record]
