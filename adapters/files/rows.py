"""From a grid to typed rows.

Cells are split and judged a block at a time, so a bad sheet is refused before it is all read. But
its last row may settle how to read its first. Then it is read again, with all its habits known.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from gatebook.adapters.files.columns import Column, Layout, Style
from gatebook.adapters.files.dates import DateStyle, check_zone_flag
from gatebook.adapters.files.grids import Grid, Line, name_of, read_grid
from gatebook.adapters.files.headers import Fitting
from gatebook.adapters.files.numbers import NumberStyle
from gatebook.adapters.files.problems import (
    AMBIGUOUS,
    CellError,
    Problem,
    SheetError,
    UnreadableError,
    too_many,
)
from gatebook.adapters.files.sources import (
    MOST_CHARACTERS_IN_A_VALUE,
    MOST_VALUES,
    Raw,
    ReadingOptions,
    Source,
)
from gatebook.domain.refusals import RefusedError

BLOCK_ROWS = 2_000
MOST_REMEMBERED = 100_000

_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|DIV/0!|[A-Z]+!|#+)")
_SPLIT_THOUSANDS = re.compile(r"-?[0-9]{1,3},[0-9]{3}(\.[0-9]+)?")

Known = dict[Column, dict[str, object]]
"""What each text has been read as."""


@dataclass(slots=True)
class Row:
    number: int
    values: dict[str, Any]
    """By column, as its kind reads it. A cell that could not be read is left out."""
    problems: tuple[Problem, ...]

    def __getitem__(self, column: str) -> Any:
        return self.values[column]


def read_rows(
    source: Source, layout: Layout, options: ReadingOptions, most_bad_cells: int = MOST_VALUES
) -> list[Row]:
    """Every row, sound or not. An error is for the file or its header, or for a limit."""
    file, fitting = name_of(source), Fitting(layout, options)
    check_zone_flag(options)
    try:
        grid = read_grid(source, fitting, options)
        fitting.check(file, grid.header)
        _check_size(grid, layout)
        return _Reader(file, grid, fitting, options, most_bad_cells).rows()
    except UnreadableError as error:
        raise SheetError([Problem(file, None, None, str(error))]) from None


def _check_size(grid: Grid, layout: Layout) -> None:
    most_rows = MOST_VALUES // len(layout.columns)
    if grid.most_rows > most_rows and any(islice(grid.rows(), most_rows, None)):
        raise UnreadableError(f"It is over the limit of {most_rows:,} rows for this kind of sheet.")


class _Reader:
    def __init__(
        self, file: str, grid: Grid, fitting: Fitting, options: ReadingOptions, most_bad_cells: int
    ) -> None:
        self._file, self._grid, self._fitting = file, grid, fitting
        self._columns, self._most_bad_cells = fitting.layout.columns, most_bad_cells
        self._style = Style(
            NumberStyle((), options.decimal, grid.delimiter == ","), DateStyle((), options)
        )
        self._usual_width = MOST_VALUES
        self._seen = {"number": set[Raw](), "date": set[Raw]()}

    def rows(self) -> list[Row]:
        blocks = self._blocks()
        if (rows := self._read(blocks, learning=True)) is None:
            for block in blocks:
                self._learn_from(block)
            rows = self._read(self._blocks(), learning=False)
        assert rows is not None, "Only a reader that is still learning gives up."
        return rows

    def _read(self, blocks: Iterator[list[Line]], *, learning: bool) -> list[Row] | None:
        """None if the blocks so far were, or may have been, read by the wrong habits."""
        rows: list[Row] = []
        problems: list[Problem] = []
        known: Known = {column: {} for column in self._columns}
        for block in blocks:
            if learning and self._learn_from(block) and rows:
                return None
            rows += (typed := self._typed(block, known))
            problems += (problem for row in typed for problem in row.problems)
            if len(problems) > self._most_bad_cells:
                if learning and any(problem.code == AMBIGUOUS for problem in problems):
                    return None
                raise too_many(self._file, problems, self._most_bad_cells)
        return rows

    def _learn_from(self, block: list[Line]) -> bool:
        """Whether the block changes what is known of the sheet's habits."""
        numbers, dates = self._style
        before = (numbers.habit, dates.habit, self._usual_width)
        numbers.learn_from(self._new_texts(block, "number"))
        dates.learn_from(self._new_texts(block, "date"))
        narrowest = min(self._usual_width, *(len(cells) for _, cells in block))
        self._usual_width = max(len(self._grid.header.cells), narrowest)
        return before != (numbers.habit, dates.habit, self._usual_width)

    def _new_texts(self, block: list[Line], family: str) -> list[str]:
        names = (column.name for column in self._columns if column.kind.family == family)
        seen = self._seen[family]
        new = set[Raw]().union(*(self._cells(block, name) for name in names)) - seen
        if len(seen) < MOST_REMEMBERED:
            seen |= new
        texts = (cell for cell in new if isinstance(cell, str))
        return [text for text in texts if len(text) <= MOST_CHARACTERS_IN_A_VALUE]

    def _typed(self, block: list[Line], known: Known) -> list[Row]:
        rows = [Row(number, {}, ()) for number, _ in block]
        for column in self._columns:
            name = column.name
            values = _values(column, self._cells(block, name), self._style, known[column])
            for row, value in zip(rows, values, strict=True):
                if isinstance(value, CellError):
                    row.problems += (Problem(self._file, row.number, name, str(value), value.code),)
                else:
                    row.values[name] = value
        mark = self._grid.delimiter
        cause = f"It has more cells than the header. Put quotes round a {mark!r} in one."
        for index in self._overflowing(block):
            number = rows[index].number
            rows[index] = Row(number, {}, (Problem(self._file, number, None, cause, "bad_row"),))
        return rows

    def _blocks(self) -> Iterator[list[Line]]:
        lines = self._grid.rows()
        while block := list(islice(lines, BLOCK_ROWS)):
            yield block

    def _cells(self, block: list[Line], name: str) -> list[Raw]:
        place = self._grid.header.places.get(name)
        cells = ["" if place is None or place >= len(row) else row[place] for _, row in block]
        if translations := self._fitting.translations.get(name):
            cells = [translations.get(str(cell), cell) for cell in cells]
        if fill := self._fitting.fills.get(name):
            cells = [
                fill.replace("{row}", str(number)) if cell == "" else cell
                for cell, (number, _) in zip(cells, block, strict=True)
            ]
        return cells

    def _overflowing(self, block: list[Line]) -> Iterator[int]:
        """Rows in which a bare delimiter, as in 1,250, has pushed values under the wrong headers.

        A delimiter at the end of every row is harmless, unless the last two values read as one.
        """
        headers, delimiter = self._grid.header.cells, self._grid.delimiter
        if delimiter is None:
            return
        named = max(place for place, cell in enumerate(headers, 1) if str(cell).strip())
        for index, (_, cells) in enumerate(block):
            if len(cells) > named:
                last_two = delimiter.join(map(str, cells[named - 2 : named]))
                split = len(cells) > len(headers) and _SPLIT_THOUSANDS.fullmatch(last_two)
                if any(cells[named:]) or len(cells) > self._usual_width or split:
                    yield index


def _values(
    column: Column, cells: list[Raw], style: Style, known: dict[str, object]
) -> Iterator[object]:
    """Sheets repeat themselves, so each text is read once."""
    if len(known) > MOST_REMEMBERED:
        known.clear()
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
