"""The one reader. Every sheet comes through here, and leaves as typed rows or as problems."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from typing import Any

from gatebook.adapters.files.columns import WHOLE_NUMBER, Layout, folded
from gatebook.adapters.files.grids import name_of
from gatebook.adapters.files.problems import Problem, SheetError, too_many
from gatebook.adapters.files.rows import Row, read_rows
from gatebook.adapters.files.sources import MOST_BAD_CELLS, ReadingOptions, Source
from gatebook.adapters.files.spellings import Spellings
from gatebook.domain.refusals import RefusedError

__all__ = ["Row", "Sheet", "grouped", "problem_at", "read_together", "whole_sheet"]

_TOTALS = ("total", "totals", "grandtotal", "sum")


@dataclass
class Sheet:
    """The rows that could be read, and what is wrong so far."""

    file: str
    rows: list[Row]
    problems: list[Problem] = field(default_factory=list)

    def refuse(self, row: int, column: str | None, cause: str | RefusedError) -> None:
        self.problems.append(problem_at(self.file, row, column, cause))
        if len(self.problems) > MOST_BAD_CELLS:
            raise too_many(self.file, self.problems, MOST_BAD_CELLS)

    def distinct(self, *columns: str, among: Iterable[Row] | None = None) -> list[Row]:
        """The first row to have each set of values in these columns. Repeats are refused."""
        groups = grouped(self.rows if among is None else among, *columns)
        named = " and ".join(filter(None, [", ".join(columns[:-1]), columns[-1]]))
        for first, *repeats in groups:
            for row in repeats:
                cause = f"Row {first.number} has this {named} already."
                self.refuse(row.number, None if columns[1:] else columns[0], cause)
        return [rows[0] for rows in groups]

    def agreed(self, rows: Iterable[Row], column: str, default: object = None) -> Any:
        """The value that these rows share. Any of them may leave it blank."""
        given = [row for row in rows if row[column] not in (None, "")]
        for row in given[1:]:
            if row[column] != given[0][column]:
                cause = f"Row {given[0].number} gives another {column}, and the two must agree."
                self.refuse(row.number, column, cause)
        return given[0][column] if given else default

    def dated(self, day: date | None) -> list[Row]:
        """The rows that have a delivery day, once `day` is given to those that name none."""
        for row in self.rows:
            row.values["day"] = row["day"] or day
            if not row["day"]:
                self.refuse(row.number, "day", "Name the delivery day here, or with --day.")
        return [row for row in self.rows if row["day"]]


def grouped(rows: Iterable[Row], *columns: str) -> list[list[Row]]:
    groups: dict[tuple[object, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[column] for column in columns), []).append(row)
    return list(groups.values())


def read_together(*reads: Callable[[], Any]) -> list[Any]:
    """What each gives. The problems of all the sheets are raised as one."""
    results, problems = [], []
    for read in reads:
        try:
            results.append(read())
        except SheetError as error:
            problems += error.problems
    if problems:
        raise SheetError(problems)
    return results


def problem_at(file: str, row: int, column: str | None, cause: str | RefusedError) -> Problem:
    code = cause.refusal.code if isinstance(cause, RefusedError) else "bad_row"
    return Problem(file, row, column, str(cause), code)


@contextmanager
def whole_sheet(
    source: Source, layout: Layout, options: ReadingOptions, spellings: Spellings | None = None
) -> Iterator[Sheet]:
    """Gives the sound rows for further checks, and then raises every problem at once."""
    rows = read_rows(source, layout, options, MOST_BAD_CELLS)
    problems = [problem for row in rows for problem in row.problems]
    sheet = Sheet(name_of(source), [row for row in rows if not row.problems], problems)
    if _ends_with_totals(sheet.rows, layout):
        cause = "It holds the totals of the rows above. Delete it, or move it up if it does not."
        sheet.refuse(sheet.rows.pop().number, None, cause)
    if spellings:
        problems += islice(spellings.problems(sheet.file, rows), MOST_BAD_CELLS)
    yield sheet
    if sheet.problems:
        raise SheetError(sheet.problems)


def _ends_with_totals(rows: list[Row], layout: Layout) -> bool:
    """Total is also a company's name, so the word alone is not enough."""
    if len(rows) < 2 or not any(folded(each) in _TOTALS for each in rows[-1].values.values()):
        return False
    *above, last = rows
    return any(
        last[column.name] == sum(row[column.name] or 0 for row in above)
        for column in layout.columns
        if column.kind is not WHOLE_NUMBER and type(last[column.name]) is int and last[column.name]
    )
