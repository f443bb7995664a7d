"""From a meter file's cells to records. Files repeat themselves, so each text is read once."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from gatebook.adapters.files.dates import check_zone_flag
from gatebook.adapters.files.grids import bare
from gatebook.adapters.files.numbers import NumberStyle
from gatebook.adapters.files.problems import (
    MOST_LISTED,
    CellError,
    Problem,
    SheetError,
    UnreadableError,
)
from gatebook.adapters.files.sources import MOST_CHARACTERS_IN_A_VALUE, ReadingOptions
from gatebook.adapters.sheets.flex.meter_layouts import (
    QUANTITIES,
    STAMP_STEPS,
    Stamps,
    quantity_of,
    watts_reader,
)
from gatebook.adapters.sheets.flex.meter_spool import RECORD, Records
from gatebook.adapters.sheets.flex.meter_text import Block, MeterTable
from gatebook.adapters.sheets.flex.names import site_name
from gatebook.domain.refusals import RefusedError

BLANK, BAD, HEADING = -1, -2, -3
MOST_SITES = 1_000_000
MOST_REMEMBERED = 300_000
SAMPLED_VALUES = 2_000

Codes = NDArray[np.int64]


class Cells(dict[str, int]):
    """A column's meanings by text. One that is no value is `BLANK`, `BAD` or `HEADING`."""

    def __init__(self, name: str, table: MeterTable, read: Callable[[str], int]) -> None:
        self.name, self._read = name, read
        self._place = table.header.places.get(name)
        self._heading = None if self._place is None else bare(table.header.cells[self._place])
        self._fill = table.fitting.fills.get(name, "")
        self._translations = table.fitting.translations.get(name, {})

    def __missing__(self, cell: str) -> int:
        try:
            self[cell] = self._meaning(cell)
        except (CellError, RefusedError):
            self[cell] = BAD
        return self[cell]

    def _meaning(self, cell: str) -> int:
        text = str(bare(cell))
        if text == self._heading:
            return HEADING
        if len(text) > MOST_CHARACTERS_IN_A_VALUE:
            raise CellError("bad_text", f"It is over {MOST_CHARACTERS_IN_A_VALUE:,} characters.")
        text = self._translations.get(text, text) or self._fill
        return self._read(text) if text else BLANK

    def texts(self, block: Block) -> Sequence[str]:
        return [""] * len(block.rows) if self._place is None else block.columns[self._place]

    def codes(self, block: Block) -> Codes:
        if len(self) > MOST_REMEMBERED:
            self.clear()
        return np.fromiter(map(self.__getitem__, self.texts(block)), np.int64, len(block.rows))

    def problem(self, file: str, row: int, cell: str) -> Problem:
        try:
            blank = self._meaning(cell) == BLANK
        except CellError as error:
            return Problem(file, row, self.name, str(error), error.code)
        except RefusedError as error:
            return Problem(file, row, self.name, str(error), error.refusal.code)
        cause = "It is blank." if blank else "It repeats the header."
        return Problem(file, row, self.name, cause, "missing_value")


class RecordReader:
    """A blank value is a gap. The first block settles the decimal mark and the order of dates."""

    def __init__(self, file: str, table: MeterTable, options: ReadingOptions) -> None:
        check_zone_flag(options)
        fitting, header = table.fitting, table.header
        fitting.check(file, header)
        self.problems: list[Problem] = []
        self._file, self._numbers, self._rising = file, dict[str, int](), 0
        first = next(table.blocks)
        self._blocks = chain([first], table.blocks)

        def sample(*names: str) -> list[str]:
            columns = (first.columns[header.places[n]] for n in names if n in header.places)
            return [str(bare(text))[:100] for text in dict.fromkeys(chain(*columns))]

        found = {*header.places, *fitting.fills}
        from_esb = found >= {"value", "read_type"}
        time = "start" if "start" in found else "end"
        names = ["value"] if from_esb else [name for name in QUANTITIES if name in found]
        numbers = sample(*names)[:SAMPLED_VALUES]
        style = NumberStyle(numbers, options.decimal, table.delimiter == ",")
        self._site = Cells("site", table, self._number_of)
        self._time = Cells(time, table, Stamps(sample(time), options, from_esb))
        self._type = Cells("read_type", table, quantity_of) if from_esb else None
        self._values = {
            place: Cells(
                "value" if from_esb else name,
                table,
                watts_reader(style, name.endswith("kwh")),
            )
            for place, name in enumerate(QUANTITIES)
            if from_esb or name in names
        }

    @property
    def sites(self) -> list[str]:
        return list(self._numbers)

    @property
    def newest_first(self) -> bool:
        return self._rising < 0

    def records(self) -> Iterator[Records]:
        """Stops early, once there are more problems than anyone will read."""
        for block in self._blocks:
            yield from self._records(block)
            if len(self.problems) >= MOST_LISTED:
                cause = "Reading stopped here, as there are so many problems."
                last = max(problem.row or 0 for problem in self.problems)
                raise SheetError([*self.problems, Problem(self._file, last, None, cause)])

    def _records(self, block: Block) -> Iterator[Records]:
        cause = "Its cells do not line up with the header."
        self.problems += [Problem(self._file, n, None, cause) for n in block.ragged[:MOST_LISTED]]
        span = block.rows
        rows = np.arange(span.start, span.stop) if isinstance(span, range) else np.array(span)
        sites, stamps = self._site.codes(block), self._time.codes(block)
        # Files that were joined end to end repeat their header.
        meant = stamps != HEADING
        for place in np.flatnonzero(stamps == BLANK).tolist():
            meant[place] = any(bare(column[place]) for column in block.columns)
        self._report(self._site, block, meant & (sites < 0))
        self._report(self._time, block, meant & (stamps < 0))
        sound = (sites >= 0) & (stamps >= 0)
        self._rising += int(np.sign(np.diff(stamps[sound])).sum())
        types = None
        if self._type is not None:
            types = self._type.codes(block)
            self._report(self._type, block, meant & (types < 0))
        for quantity, cells in self._values.items():
            wanted = meant if types is None else types == quantity
            if not wanted.any():
                continue
            watts = cells.codes(block)
            self._report(cells, block, wanted & (watts < BLANK))
            kept = sound & wanted & (watts >= 0)
            records = np.empty(int(kept.sum()), RECORD)
            half_hours, records["repeats_after"] = np.divmod(stamps[kept], STAMP_STEPS)
            records["half_hour"] = half_hours - (self._time.name == "end")
            records["site"], records["watts"], records["row"] = sites[kept], watts[kept], rows[kept]
            records["export"] = quantity % 2
            yield records

    def _report(self, cells: Cells, block: Block, bad: NDArray[np.bool_]) -> None:
        for place in np.flatnonzero(bad)[: max(0, MOST_LISTED - len(self.problems))].tolist():
            cell = cells.texts(block)[place]
            self.problems.append(cells.problem(self._file, block.rows[place], cell))

    def _number_of(self, text: str) -> int:
        number = self._numbers.setdefault(site_name(text), len(self._numbers))
        if number == MOST_SITES:
            raise UnreadableError(f"It is over the limit of {MOST_SITES:,} meters.")
        return number
