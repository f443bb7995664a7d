"""What is wrong with a sheet, and where."""

from collections.abc import Iterable
from typing import NamedTuple

from gatebook.adapters.problems import UnusableError

MOST_LISTED = 1_000


class Problem(NamedTuple):
    """Rows are numbered as a spreadsheet shows them. With no row, it is about the whole file."""

    file: str
    row: int | None
    column: str | None
    cause: str
    code: str = "bad_sheet"

    def __str__(self) -> str:
        row = f", row {self.row}" if self.row else ""
        column = f", column {self.column}" if self.column else ""
        text = f"{self.file}{row}{column}: {self.cause}"
        return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


class SheetError(UnusableError):
    """Nothing was taken from the sheet. `problems` holds all that was found, in row order."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = sorted(problems, key=lambda problem: (problem.file, problem.row or 0))
        super().__init__(self.problems)

    def __str__(self) -> str:
        count = len(self.problems)
        if count == 1:
            return str(self.problems[0])
        lines = [f"{count:,} problems, so nothing was taken:", *self.problems[:MOST_LISTED]]
        if count > MOST_LISTED:
            lines.append(f"and {count - MOST_LISTED:,} more.")
        return "\n  ".join(map(str, lines))


def too_many(file: str, problems: list[Problem], limit: int) -> SheetError:
    cause = f"Reading stopped at the limit of {limit:,} bad cells."
    return SheetError([Problem(file, None, None, cause), *problems[:limit]])


class UnreadableError(Exception):
    """A file that gives no rows at all. The reader adds the file's name."""


class CellError(Exception):
    """A cell that has no one meaning. The reader adds its place."""

    def __init__(self, code: str, cause: str) -> None:
        super().__init__(cause)
        self.code = code


AMBIGUOUS = "ambiguous"
"""The code of a value that is sound, but needs a flag to say which of two things it means."""


def quoted(value: object) -> str:
    text = str(value)
    return repr(text if len(text) <= 40 else text[:40] + "...")
