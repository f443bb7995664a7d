"""Finding a layout's columns in a sheet, with the user's word on a foreign one."""

from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from itertools import islice
from typing import NamedTuple

import structlog

from gatebook.adapters.files.columns import Layout, folded
from gatebook.adapters.files.problems import Problem, SheetError, quoted
from gatebook.adapters.files.sources import HEADER_WITHIN_ROWS, Raw, ReadingOptions
from gatebook.adapters.problems import UnusableError

WIDEST_HEADER = 16_384

logger = structlog.get_logger()


class Header(NamedTuple):
    row: int
    cells: Sequence[Raw]
    places: dict[str, int]
    """Where each of the layout's columns stands, for those that were found."""


class Fitting:
    """A layout, and what `--column`, `--fill` and `--translate` say about it."""

    def __init__(self, layout: Layout, options: ReadingOptions) -> None:
        self.layout = layout
        self.names = [column.name for column in layout.columns]
        self.mapped = dict(self._pairs("--column", options.column, 'price="Their header"'))
        headers = ((name, self.mapped.get(name, name)) for name in self.names)
        self._sought = [(name, folded(theirs), folded(name)) for name, theirs in headers if theirs]
        self.fills = dict(self._pairs("--fill", options.fill, "divisible=yes"))
        self.translations: dict[str, dict[str, str]] = {}
        for key, ours in self._pairs("--translate", options.translate, "period:NIGHT=1"):
            name, colon, theirs = key.partition(":")
            if not colon:
                raise UnusableError(f"--translate {quoted(key)} must be like period:NIGHT=1.")
            self.translations.setdefault(name, {})[theirs] = ours

    def _pairs(self, flag: str, given: Iterable[str], example: str) -> Iterator[tuple[str, str]]:
        for each in given:
            key, equals, value = each.partition("=")
            if not equals:
                raise UnusableError(f"{flag} {quoted(each)} must be like {example}.")
            name, colon, rest = key.partition(":")
            sheet, _, name = name.strip().lower().rpartition(".")
            if not sheet or self.layout.is_called(sheet):
                yield name + colon + rest, value.strip()

    def header(self, rows: Iterable[Sequence[Raw]]) -> Header:
        """Of the first rows, the earliest that names the most columns. Above it is a title."""
        numbered = enumerate(islice(rows, HEADER_WITHIN_ROWS), 1)
        headers = (Header(number, cells, self._places(cells)) for number, cells in numbered)
        best = Header(0, (), {})
        for header in headers:
            if len(header.places) > len(best.places) or not any(best.cells):
                best = header
        return best

    def _places(self, cells: Sequence[Raw]) -> dict[str, int]:
        found = {folded(cell): place for place, cell in enumerate(cells[:WIDEST_HEADER]) if cell}
        # One mapping serves all of a command's sheets, and some may use our own header.
        return {
            name: place
            for name, theirs, ours in self._sought
            if (place := found.get(theirs, found.get(ours))) is not None
        }

    def missing(self, header: Header) -> list[str]:
        return [
            column.name
            for column in self.layout.columns
            if column.name not in header.places and column.name not in self.fills
            if not column.optional or self.mapped.get(column.name)
        ]

    def check(self, file: str, header: Header) -> None:
        """Raises the header's faults, and warns of each mapped column that is read by our name."""
        if faults := [Problem(file, header.row, *fault) for fault in self.faults(header)]:
            raise SheetError(faults)
        for name, theirs in self.mapped.items():
            place = header.places.get(name)
            if place is not None and folded(header.cells[place]) != folded(theirs):
                logger.warning("mapped_header_absent", file=file, header=theirs, read=name)

    def faults(self, header: Header) -> Iterator[tuple[str | None, str]]:
        """Each column that cannot be read with confidence, and why."""
        cells = header.cells[:WIDEST_HEADER]
        if missing := self.missing(header):
            seen = ", ".join(quoted(cell) for cell in cells[:30] if cell)
            wanted = ", ".join(self.mapped.get(name) or name for name in missing)
            advice = f'Map another header with --column {missing[0]}="Their header".'
            yield None, f"There is no column for: {wanted}. The headers are: {seen}. {advice}"
            return
        keys = [folded(cell) for cell in cells]
        for name, place in header.places.items():
            if keys.count(keys[place]) > 1:
                yield name, f"Two columns have the header {quoted(cells[place])}."
        used = set(header.places.values())
        spare = {key: cells[place] for place, key in enumerate(keys) if key and place not in used}
        for name, theirs in self.mapped.items():
            if name not in self.names and folded(theirs) in spare:
                known = ", ".join(self.names)
                yield None, f"--column names {quoted(name)}, but {self.layout.name} have: {known}."
        for name in self.names:
            if name not in header.places and name not in self.mapped:
                for key in get_close_matches(folded(name), spare, n=1, cutoff=0.85):
                    advice = f'Use --column {name}="{spare[key]}" if so, or --column {name}= if not'
                    yield name, f"Is {quoted(spare[key])} this column? {advice}."
