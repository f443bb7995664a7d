"""The one reader. Every sheet comes through here, and leaves as typed rows or as problems."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import structlog

from gatebook.adapters.files.columns import WHOLE_NUMBER, Column, Layout, Style, folded
from gatebook.adapters.files.dates import DateStyle
from gatebook.adapters.files.grids import Grid, name_of, read_grid
from gatebook.adapters.files.headers import Fitting
from gatebook.adapters.files.numbers import NumberStyle
from gatebook.adapters.files.problems import CellError, Problem, SheetError, UnreadableError
from gatebook.adapters.files.sources import (
    MOST_BAD_CELLS,
    MOST_CHARACTERS_IN_A_VALUE,
    MOST_VALUES,
    Raw,
    ReadingOptions,
    Source,
)
from gatebook.adapters.problems import UnusableError
from gatebook.domain.calendar import check_time_zone
from gatebook.domain.refusals import RefusedError

_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|DIV/0!|[A-Z]+!|#+)")
_TOTALS = ("total", "totals", "grandtotal", "sum")
_SPLIT_THOUSANDS = re.compile(r"-?[0-9]{1,3},[0-9]{3}(\.[0-9]+)?")

logger = structlog.get_logger()


@dataclass(slots=True)
class Row:
    number: int
    values: dict[str, Any]
    """By column, as its kind reads it. A cell that could not be read is left out."""
    problems: tuple[Problem, ...]

    def __getitem__(self, column: str) -> Any:
        return self.values[column]


@dataclass
class Sheet:
    """The rows that could be read, and what is wrong so far."""

    file: str
    rows: list[Row]
    problems: list[Problem] = field(default_factory=list)

    def refuse(self, row: int, column: str | None, cause: str | RefusedError) -> None:
        self.problems.append(problem_at(self.file, row, column, cause))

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
def whole_sheet(source: Source, layout: Layout, options: ReadingOptions) -> Iterator[Sheet]:
    """Gives the sound rows for further checks, and then raises every problem at once."""
    rows = read_rows(source, layout, options, MOST_BAD_CELLS)
    problems = [problem for row in rows for problem in row.problems]
    sheet = Sheet(name_of(source), [row for row in rows if not row.problems], problems)
    if _ends_with_totals(sheet.rows, layout):
        cause = "It holds the totals of the rows above. Delete it, or move it up if it does not."
        sheet.refuse(sheet.rows.pop().number, None, cause)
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


def read_rows(
    source: Source, layout: Layout, options: ReadingOptions, most_bad_cells: int = MOST_VALUES
) -> list[Row]:
    """Every row, sound or not. An error is for the file or its header, or for a limit."""
    file, fitting = name_of(source), Fitting(layout, options)
    try:
        check_time_zone(options.time_zone)
        grid = read_grid(source, fitting, options)
    except RefusedError as error:
        raise UnusableError(f"--time-zone: {error}") from None
    except UnreadableError as error:
        raise SheetError([Problem(file, None, None, str(error))]) from None
    if faults := [Problem(file, grid.header.row, *fault) for fault in fitting.faults(grid.header)]:
        raise SheetError(faults)
    if len(grid.rows) > (most_rows := MOST_VALUES // len(layout.columns)):
        cause = f"It is over the limit of {most_rows:,} rows for this kind of sheet."
        raise SheetError([Problem(file, None, None, cause)])
    for name in fitting.passed_over(grid.header):
        logger.warning("mapped_header_absent", file=file, header=fitting.mapped[name], read=name)

    cells = {column: _cells(grid, fitting, column.name) for column in layout.columns}
    style = Style(
        NumberStyle(_texts(cells, "number"), options.decimal, grid.delimiter == ","),
        DateStyle(_texts(cells, "date"), options),
    )
    rows = [Row(number, {}, ()) for number, _ in grid.rows]
    bad_cells = 0
    for column, raw in cells.items():
        for row, value in zip(rows, _values(column, raw, style), strict=True):
            if isinstance(value, CellError):
                problem = Problem(file, row.number, column.name, str(value), value.code)
                row.problems += (problem,)
                if (bad_cells := bad_cells + 1) > most_bad_cells:
                    cause = f"Reading stopped at the limit of {most_bad_cells:,} bad cells."
                    found = (each for read in rows for each in read.problems)
                    raise SheetError([Problem(file, None, None, cause), *found])
            else:
                row.values[column.name] = value
    for index in _overflowing(grid):
        cause = f"It has more cells than the header. Put quotes round a {grid.delimiter!r} in one."
        number = rows[index].number
        rows[index] = Row(number, {}, (problem_at(file, number, None, cause),))
    return rows


def _cells(grid: Grid, fitting: Fitting, name: str) -> list[Raw]:
    place = grid.header.places.get(name)
    cells = ["" if place is None or place >= len(row) else row[place] for _, row in grid.rows]
    if translations := fitting.translations.get(name):
        cells = [translations.get(str(cell), cell) for cell in cells]
    if fill := fitting.fills.get(name):
        cells = [
            fill.replace("{row}", str(number)) if cell == "" else cell
            for cell, (number, _) in zip(cells, grid.rows, strict=True)
        ]
    return cells


def _texts(cells: dict[Column, list[Raw]], family: str) -> set[str]:
    return {
        cell
        for column, raw in cells.items()
        if column.kind.family == family
        for cell in raw
        if isinstance(cell, str) and len(cell) <= MOST_CHARACTERS_IN_A_VALUE
    }


def _values(column: Column, cells: list[Raw], style: Style) -> Iterator[object]:
    """Sheets repeat themselves, so each text is read once."""
    known: dict[str, object] = {}
    for cell in cells:
        if not isinstance(cell, str):
            yield _value(column, cell, style)
            continue
        if cell not in known:
            known[cell] = _value(column, cell, style)
        yield known[cell]


def _value(column: Column, cell: Raw, style: Style) -> object:
    if cell == "":
        allowed = column.optional or column.blank
        return column.default if allowed else CellError("missing_value", "It is blank.")
    if isinstance(cell, str) and len(cell) > MOST_CHARACTERS_IN_A_VALUE:
        return CellError("bad_text", f"It is over {MOST_CHARACTERS_IN_A_VALUE:,} characters long.")
    if isinstance(cell, str) and _SPREADSHEET_ERROR.fullmatch(cell):
        return CellError("bad_formula", f"It holds a formula with no result: {cell[:20]}")
    try:
        return column.kind.read(cell, style)
    except CellError as error:
        return error.with_traceback(None)
    except RefusedError as error:
        return CellError(error.refusal.code, str(error))


def _overflowing(grid: Grid) -> Iterator[int]:
    """Rows in which a bare delimiter, as in 1,250, has pushed values under the wrong headers.

    A delimiter at the end of every row is harmless, unless the last two values read as one.
    """
    if grid.delimiter is None or not grid.rows:
        return
    headers = grid.header.cells
    named = max(place for place, cell in enumerate(headers, 1) if str(cell).strip())
    usual = max(len(headers), min(len(cells) for _, cells in grid.rows))
    for index, (_, cells) in enumerate(grid.rows):
        if len(cells) > named:
            last_two = grid.delimiter.join(map(str, cells[named - 2 : named]))
            split = len(cells) > len(headers) and _SPLIT_THOUSANDS.fullmatch(last_two)
            if any(cells[named:]) or len(cells) > usual or split:
                yield index
