"""From an xlsx file to rows of cells.

Calamine lays a worksheet out whole in memory, and trusts the sizes that a file declares. So the
parts are unpacked and measured here first, and it is given only what was measured.
"""

import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import lru_cache
from io import BytesIO
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from gatebook.adapters.files.problems import UnreadableError
from gatebook.adapters.files.sources import (
    EXPANSION_FREE_BYTES,
    MEGABYTE,
    MOST_CELLS,
    MOST_EXPANSION,
    MOST_ROWS,
    MOST_UNPACKED_BYTES,
    Raw,
)

MOST_PARTS = 2_000
DEEPEST_NESTING = 64

_DAMAGE = (
    BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    ValueError,
    OSError,
    LookupError,
    OverflowError,
    expat.ExpatError,
    CalamineError,
)
_REFERENCE = re.compile(r"([A-Za-z]{1,3})([0-9]{1,7})")
# Calamine reads these two as blanks, which would pass for "no maximum" or "the whole system".
_ERROR_CELL = re.compile(rb' t="e"(?=[^<>]{0,200}>)')
_UNCALCULATED = re.compile(
    rb'<c (r="\w+")(?: s="\d+")?(?: t="n")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
# Calamine panics at a date far below zero, and says so on standard error. It can read the number.
_HUGELY_NEGATIVE = rb"<v>-(?:\d{9}|[\d.]{1,20}[Ee]\+?\d)"
_ITS_STYLE = re.compile(rb' s="\d+"(?=(?: t="n")?>%b)' % _HUGELY_NEGATIVE)


class Workbook:
    def __init__(self, content: bytes) -> None:
        with _guarded():
            self._book = CalamineWorkbook.from_filelike(_repacked(content))
        sheets = self._book.sheets_metadata
        self.names = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def rows(self, name: str, most: int | None = None) -> Iterator[list[Raw]]:
        with _guarded():
            sheet = self._book.get_sheet_by_name(name)
            rows = sheet.to_python(skip_empty_area=False, nrows=most)
            merged = list(_merged_downwards(sheet, len(rows)))
        for top, bottom, column in merged:
            if column < len(rows[top]):
                for row in rows[top + 1 : bottom + 1]:
                    row[column] = rows[top][column]
        for row in rows:
            # A spreadsheet keeps 15 digits. What lies beyond is the noise of binary arithmetic.
            yield [
                cell
                if isinstance(cell, bool) or not isinstance(cell, int | float)
                else Decimal(f"{cell:.15g}")
                for cell in row
            ]


def _merged_downwards(sheet: CalamineSheet, height: int) -> Iterator[tuple[int, int, int]]:
    """A cell that is merged over several rows speaks for each of them."""
    covered = 0
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < min(bottom, height):
            covered += min(bottom, height) - top
            _check(covered, MOST_CELLS, "cells")
            yield top, bottom, column


@contextmanager
def _guarded() -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic of Calamine's has no class that can be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise UnreadableError(f"It is not a sound xlsx workbook ({str(error)[:100]}).") from None


def _check(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise UnreadableError(f"It is over the limit of {limit:,} {what}.")


def _repacked(content: bytes) -> BytesIO:
    _check(content.count(b"PK\x01\x02"), MOST_PARTS, "parts in a workbook")
    packed, survey = BytesIO(), _Survey()
    with ZipFile(BytesIO(content)) as given, ZipFile(packed, "w") as checked:
        parts = {
            part.filename: part
            for part in given.infolist()
            if part.filename.endswith((".xml", ".rels")) and part.filename != "content.xml"
        }
        if "xl/workbook.xml" not in parts:
            raise UnreadableError("It is an archive, but not an xlsx. Save it as xlsx or CSV.")
        unpacked = sum(part.file_size for part in parts.values())
        _check(-(-unpacked // MEGABYTE), MOST_UNPACKED_BYTES // MEGABYTE, "MB when unpacked")
        if unpacked > MOST_EXPANSION * len(content) + EXPANSION_FREE_BYTES:
            raise UnreadableError(f"It unpacks to over {MOST_EXPANSION} times its size.")
        # Shared strings are measured before the cells that repeat them.
        for name in sorted(parts, key=lambda name: "sharedstrings" not in name.lower()):
            if parts[name].compress_type not in (ZIP_STORED, ZIP_DEFLATED):
                raise BadZipFile("an unusual compression")
            with given.open(parts[name]) as stream:
                xml = stream.read(parts[name].file_size)
            survey.measure(xml)
            xml = _UNCALCULATED.sub(rb'<c \1 t="str"><v>#UNCALCULATED!</v></c>', xml)
            if re.search(_HUGELY_NEGATIVE, xml):
                xml = _ITS_STYLE.sub(b"", xml)
            checked.writestr(name, _ERROR_CELL.sub(b' t="str"', xml))
    packed.seek(0)
    return packed


class _Survey:
    """Refuses a workbook whose cells, or whose text once every repeat is spelt out, is too much."""

    def __init__(self) -> None:
        self._string_lengths: list[int] = []
        self._characters = 0
        self._area = 0

    def measure(self, xml: bytes) -> None:
        self._depth = self._row = self._column = self._height = self._width = 0
        self._in_string = self._shared = False
        self._text = ""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._doctype
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._data
        parser.Parse(xml, True)
        self._area += self._height * self._width

    def _doctype(self, *declaration: object) -> None:
        raise ValueError("it declares a document type")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        _check(self._depth, DEEPEST_NESTING, "levels of nesting")
        tag = name.rpartition(":")[2]
        if tag == "c":
            self._cell(attributes)
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        elif tag == "si":
            self._in_string = True
            self._string_lengths.append(0)
        elif tag == "sst":
            _check(int(attributes.get("uniqueCount", 0)), MOST_CELLS, "cells")

    def _cell(self, attributes: dict[str, str]) -> None:
        self._shared, self._text = attributes.get("t") == "s", ""
        self._cell_row = self._row
        self._column += 1
        if "r" in attributes:
            reference = _REFERENCE.fullmatch(attributes["r"])
            if reference is None:
                raise ValueError("a cell has no proper place")
            self._cell_row, self._column = int(reference[2]), _column_number(reference[1])

    def _data(self, text: str) -> None:
        if self._in_string:
            self._string_lengths[-1] += len(text)
        elif self._shared:
            self._text += text

    def _end(self, name: str) -> None:
        self._depth -= 1
        tag = name.rpartition(":")[2]
        if tag == "si":
            self._in_string = False
        elif tag in ("v", "is") and self._column:
            # Only a cell with a value counts: one that is merely formatted takes no room.
            if self._cell_row > self._height or self._column > self._width:
                self._grow()
            if self._shared and self._text.strip():
                self._characters += self._string_lengths[int(self._text)]
                _check(self._characters, MOST_UNPACKED_BYTES, "characters")
            self._shared = False

    def _grow(self) -> None:
        self._height = max(self._height, self._cell_row)
        self._width = max(self._width, self._column)
        _check(self._height, MOST_ROWS, "rows")
        _check(self._area + self._height * self._width, MOST_CELLS, "cells, blanks included")


@lru_cache(maxsize=1024)
def _column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number
