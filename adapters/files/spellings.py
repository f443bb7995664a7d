"""Names that are spelt in two ways.

With no register to check it against, `ni` beside `NI` would quietly be another zone, with no
limits, and `Cork-gas` beside `cork-gas` another unit, with its volume counted twice. The first is
refused. The second is only warned of, as ids that a program makes may differ in case alone.
"""

from collections.abc import Iterable, Iterator
from unicodedata import normalize

import structlog

from gatebook.adapters.files.problems import AMBIGUOUS, Problem, quoted
from gatebook.adapters.files.rows import Row

IDS = ("unit", "participant", "supplier", "provider", "resource")
MOST_WARNINGS = 10

logger = structlog.get_logger()


def plain(name: str) -> str:
    """A name without the differences that nobody means: case, runs of spaces and a last stop."""
    return " ".join(normalize("NFKC", name).casefold().split()).rstrip(".")


def warn_of(file: str, column: str, name: str, first: str) -> None:
    logger.warning("spellings_kept_apart", file=file, otherwise=_flag(column, name, first))


def _flag(column: str, name: str, first: str) -> str:
    return f'--translate "{column}:{name}={first}"'


def _misspelt(column: str, name: str, first: str) -> str:
    return (
        f"{quoted(name)} is spelt {quoted(first)} elsewhere. If they are one, "
        f"use {_flag(column, name, first)}. If not, rename one."
    )


class Spellings:
    """The first spelling of each name, across all of one command's sheets."""

    def __init__(self, *columns: str, **alike: str) -> None:
        """With `within="area"`, the column `within` holds the same names as `area`."""
        self._subjects = {column: column for column in columns} | alike
        self._first: dict[tuple[str, str], str] = {}
        self._warnings = 0

    def other(self, column: str, name: str) -> str | None:
        """The earlier spelling of this name, if it differs."""
        first = self._first.setdefault((self._subjects[column], plain(name)), name)
        return None if first == name else first

    def problems(self, file: str, rows: Iterable[Row]) -> Iterator[Problem]:
        sound: dict[str, set[str]] = {column: set() for column in self._subjects}
        for row in rows:
            for column, names in sound.items():
                name = row.values.get(column)
                if not name or name in names:
                    continue
                first = self.other(column, name)
                if first and column not in IDS:
                    cause = _misspelt(column, name, first)
                    yield Problem(file, row.number, column, cause, AMBIGUOUS)
                    continue
                names.add(name)
                if first and self._warnings < MOST_WARNINGS:
                    self._warnings += 1
                    warn_of(file, column, name, first)
