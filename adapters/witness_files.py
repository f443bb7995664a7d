"""Reading the checkpoints and receipts that someone kept."""

import codecs
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta, MsgspecError, Struct, convert, json

from gatebook.adapters.problems import UnusableError
from gatebook.engine.checkpoints import Checkpoint
from gatebook.replay.verdicts import Finding
from gatebook.replay.witnesses import Witness

_UNREADABLE = (MsgspecError, RecursionError, UnicodeError)


class _Seen(Struct):
    seq: Annotated[int, Meta(ge=1)]
    record: Annotated[str, Meta(pattern="^[0-9a-f]{64}$")]


def read_witnesses(path: Path) -> list[Witness]:
    """Takes JSON Lines, or one document. A file that bears witness to nothing is refused."""
    witnesses: list[Witness] = []
    for source, text in _documents(path):
        try:
            witnesses += _witnesses_in(source, json.decode(text))
        except _UNREADABLE as error:
            raise UnusableError(f"{source} is no checkpoint or receipt: {error}") from None
    if not witnesses:
        raise UnusableError(f"{path} holds no checkpoint or receipt.")
    return witnesses


def read_own_checkpoints(path: Path) -> tuple[list[Witness], list[Finding]]:
    """A damaged line in the venue's own file must not keep its log from being checked."""
    witnesses: list[Witness] = []
    findings: list[Finding] = []
    lines = path.read_bytes().split(b"\n") if path.exists() else []
    # What follows the last line break may be a line that is still being written.
    for number, line in enumerate(lines[:-1], 1):
        source = f"{path.name}, line {number}"
        try:
            witnesses += _witnesses_in(source, json.decode(line))
        except _UNREADABLE as error:
            problem = f"{source} cannot be read: {error}"
            findings.append(Finding("checkpoints", None, problem, "Remove the line."))
    return witnesses, findings


def _documents(path: Path) -> list[tuple[str, str]]:
    content = path.read_bytes()
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if wide else "utf-8-sig", "replace")
    try:
        json.decode(text)
    except _UNREADABLE:
        lines = enumerate(text.split("\n"), 1)
        return [(f"{path}, line {number}", line) for number, line in lines if line.strip()]
    return [(str(path), text)]


def _witnesses_in(source: str, value: Any) -> Iterator[Witness]:
    if isinstance(value, dict) and "answers" in value:
        value = value["answers"]
    if isinstance(value, list) and value and isinstance(value[0], str):
        yield _signed(source, value)
    elif isinstance(value, list):
        for number, each in enumerate(value, 1):
            yield from _witnesses_in(f"{source}, answer {number}", each)
    elif isinstance(value, dict) and value.keys() & {"key", "signature"}:
        yield _signed(source, [value.get(name) for name in Checkpoint.__struct_fields__])
    elif not _was_never_logged(value):
        seen = convert(value, _Seen, strict=False)
        yield Witness(source, seen.seq, seen.record)


def _signed(source: str, fields: list[Any]) -> Witness:
    checkpoint = convert(fields, Checkpoint, strict=False)
    return Witness(source, checkpoint.seq, checkpoint.record, checkpoint)


def _was_never_logged(answer: Any) -> bool:
    """A command that was turned away at the door has a refusal, and no entry."""
    if not isinstance(answer, dict) or answer.get("record"):
        return False
    return bool(answer.get("refusal") or answer.get("code"))
