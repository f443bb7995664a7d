"""A command's result, in the format that the user asked for."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from rich.cells import cell_len

from gatebook.adapters.cli.options import Format
from gatebook.adapters.files.writers import cell_text, is_number, write_csv, write_json, write_xlsx
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.tables import Cell, Table

WIDEST_ALIGNED = 64
"""A longer value is shown whole, but does not widen its column for every other row."""


def check_destination(format: Format, output: Path | None) -> None:  # noqa: A002
    """Lets a command refuse before its slow work, and not after."""
    if format == "xlsx" and output is None:
        raise UnusableError("--format xlsx needs --output FILE.")
    if output is not None and not output.parent.is_dir():
        raise UnusableError(f"--output: there is no directory {output.parent}.")


def write_result(
    format: Format,  # noqa: A002
    output: Path | None,
    tables: Sequence[Table],
    facts: Mapping[str, Cell] | None = None,
) -> None:
    """Facts are single values about the whole result. `csv` holds only the first table."""
    check_destination(format, output)
    facts = facts or {}
    sheets = [*tables, Table("summary", list(facts), [list(facts.values())])] if facts else tables
    with opened(output) as stream:
        if format == "json":
            write_json(stream, tables, facts)
        elif format == "csv":
            write_csv(stream, sheets[0])
        elif format == "xlsx":
            write_xlsx(stream, sheets)
        else:
            encoding = "utf-8" if output else sys.stdout.encoding
            for line in text_lines(tables, facts):
                stream.write(f"{line}\n".encode(encoding, "backslashreplace"))


@contextmanager
def opened(output: Path | None) -> Iterator[IO[bytes]]:
    if output is None:
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    else:
        with output.open("wb") as stream:
            yield stream


def text_lines(tables: Sequence[Table], facts: Mapping[str, Cell]) -> Iterator[str]:
    for name, cell in facts.items():
        yield f"{name}: {_shown(cell)}"
    for place, table in enumerate(tables, len(facts)):
        if place:
            yield ""
        yield from _table_lines(table)


def _table_lines(table: Table) -> Iterator[str]:
    rows = list(table.rows)
    yield _shown(table.name if rows else f"{table.name}: none")
    if rows:
        columns = map(_aligned, table.columns, zip(*rows, strict=True))
        for line in zip(*columns, strict=True):
            yield "  ".join(line).rstrip()


def _aligned(heading: str, cells: Sequence[Cell]) -> list[str]:
    """The heading, a rule and the cells, padded alike. Numbers stand to the right."""
    texts = [_shown(heading), *map(_shown, cells)]
    widths = [len(text) if text.isascii() else cell_len(text) for text in texts]
    widest = max(width for width in (1, *widths) if width <= WIDEST_ALIGNED)
    pad = str.rjust if any(map(is_number, cells)) else str.ljust
    padded = [
        pad(text, widest + len(text) - width) for text, width in zip(texts, widths, strict=True)
    ]
    padded.insert(1, "-" * widest)
    return padded


def _shown(cell: Cell) -> str:
    """Control characters are spelt out, so that a user's text cannot drive the terminal."""
    text = cell_text(cell)
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)
