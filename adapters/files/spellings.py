"""Names that are spelt in two ways.

With no register to check it against, `ni` beside `NI` would quietly be another zone, with no
limits, and `Cork-gas` beside `cork-gas` another unit, with its volume counted twice.
"""

from collections.abc import Iterable, Iterator
from unicodedata import normalize

from gatebook.adapters.files.problems import AMBIGUOUS, Problem, quoted
from gatebook.adapters.files.rows import Row


def plain(name: str) -> str:
    """A name without the differences that nobody means: case, runs of spaces and a last stop."""
    return " ".join(normalize("NFKC", name).casefold().split()).rstrip(".")


def misspelt(column: str, name: str, first: str) -> str:
    return (
        f"{quoted(name)} is spelt {quoted(first)} elsewhere. If they are one, "
        f'use --translate "{column}:{name}={first}". If not, rename one.'
    )


class Spellings:
    """The first spelling of each name, across all of one command's sheets."""

    def __init__(self, *columns: str, **alike: str) -> None:
        """With `within="area"`, the column `within` holds the same names as `area`."""
        self._subjects = {column: column for column in columns} | alike
        self._first: dict[tuple[str, str], str] = {}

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
                if first := self.other(column, name):
                    yield Problem(
                        file, row.number, column, misspelt(column, name, first), AMBIGUOUS
                    )
                else:
                    names.add(name)
