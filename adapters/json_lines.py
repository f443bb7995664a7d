"""Reading a file of JSON Lines: whole or not at all, with every bad line named."""

import codecs
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from gatebook.adapters.commands import read_json
from gatebook.adapters.problems import UnusableError
from gatebook.domain.refusals import RefusedError

T = TypeVar("T")

MOST_BYTES = 256 * 2**20
MOST_LINES = 5_000_000
LONGEST_LINE = 4_000_000
"""In characters. A venue takes no message of even a quarter of this."""
MOST_PROBLEMS = 50


def read_json_lines(path: Path, read: Callable[[Any], T]) -> list[tuple[int, T]]:
    """Each line's number, and what `read` makes of it. `-` is standard input.

    Blank lines, and those that start with `#`, are skipped.
    """
    results: list[tuple[int, T]] = []
    problems: list[str] = []
    for number, line in _lines(path):
        if line.strip() and not line.lstrip().startswith("#"):
            try:
                results.append((number, read(read_json(line))))
            except RefusedError as error:
                problems.append(f"{path}, line {number}: {error} ({error.refusal.code})")
                if len(problems) == MOST_PROBLEMS:
                    break
    if problems:
        raise UnusableError("\n".join(["Nothing was done.", *problems]))
    return results


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    text, start = _text(path), 0
    count = text.count("\n")
    if count > MOST_LINES:
        raise UnusableError(f"{path} is over the limit of {MOST_LINES:,} lines.")
    for number in range(1, count + 2):
        end = text.index("\n", start) if number <= count else len(text)
        if end - start > LONGEST_LINE:
            limit = f"the limit of {LONGEST_LINE:,} characters"
            raise UnusableError(f"{path}, line {number}: this is over {limit}.")
        yield number, text[start:end]
        start = end + 1


def _text(path: Path) -> str:
    with sys.stdin.buffer if str(path) == "-" else path.open("rb") as file:
        content = file.read(MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise UnusableError(f"{path} is over the limit of {MOST_BYTES // 2**20} MB.")
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UnusableError(f"{path}, line {line}: this is not UTF-8 text.") from None
