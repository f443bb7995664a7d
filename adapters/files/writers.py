"""Tables as CSV, xlsx and JSON, written row by row to a binary stream that is left open."""

import codecs
import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import chain, count, islice
from typing import IO, Any

from msgspec import json

from gatebook.adapters.problems import UnusableError
from gatebook.adapters.tables import Cell, Table

ROWS_IN_A_WORKSHEET = 1_048_575
CHARACTERS_IN_A_CELL = 32_767
DIGITS_IN_A_CELL = 15

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")


def cell_text(cell: Cell | Sequence[str]) -> str:
    """A cell as people read it. A number never has an exponent."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int):
        return str(cell)
    return "; ".join(cell or ())


def is_number(cell: object) -> bool:
    return isinstance(cell, Decimal | int) and not isinstance(cell, bool)


def write_csv(stream: IO[bytes], table: Table) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    writer = csv.writer(codecs.getwriter("utf-8")(stream))
    writer.writerows(map(_inert, row) for row in chain([table.columns], table.rows))


def _inert(cell: Cell) -> str:
    text = cell_text(cell)
    return f"'{text}" if _FORMULA.match(text) and not is_number(cell) else text


def write_json(stream: IO[bytes], tables: Iterable[Table], facts: Mapping[str, Cell]) -> None:
    """One document, a row a line. Numbers are decimal strings, so no reader rounds them."""
    stream.write(json.encode(_object(facts, facts.values()))[:-1])
    for place, table in enumerate(tables, len(facts)):
        stream.write(b"%s\n%s:[" % (b"," if place else b"", json.encode(table.name)))
        for index, row in enumerate(table.rows):
            stream.write((b",\n " if index else b"\n ") + json.encode(_object(table.columns, row)))
        stream.write(b"]")
    stream.write(b"}\n")


def _object(names: Iterable[str], cells: Iterable[Cell]) -> dict[str, Cell]:
    pairs = zip(names, cells, strict=True)
    return {name: cell_text(cell) if is_number(cell) else cell for name, cell in pairs}


def write_xlsx(stream: IO[bytes], tables: Iterable[Table]) -> None:
    """A worksheet a table. A table too long for one goes on in `NAME 2`, `NAME 3` and so on."""
    from xlsxwriter import Workbook

    with Workbook(stream, {"constant_memory": True, "use_zip64": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for table in tables:
            rows = iter(table.rows)
            ahead = list(islice(rows, 1))
            for part in count(1):
                name = table.name[:31] if part == 1 else f"{table.name[:26]} {part}"
                worksheet = workbook.add_worksheet(name)
                worksheet.freeze_panes(1, 0)
                for index, column in enumerate(table.columns):
                    worksheet.set_column(index, index, max(14, len(column) + 2))
                    worksheet.write_string(0, index, column, bold)
                for number, row in enumerate(islice(chain(ahead, rows), ROWS_IN_A_WORKSHEET), 1):
                    for index, cell in enumerate(row):
                        _write_cell(worksheet, number, index, cell)
                if not (ahead := list(islice(rows, 1))):
                    break


def _write_cell(worksheet: Any, row: int, column: int, cell: Cell) -> None:
    text = cell_text(cell)
    if isinstance(cell, bool):
        worksheet.write_boolean(row, column, cell)
    elif is_number(cell) and len(text.replace(".", "").strip("-0")) <= DIGITS_IN_A_CELL:
        # A longer number is written as text, because a spreadsheet would round it.
        worksheet.write_number(row, column, cell)
    elif len(text) > CHARACTERS_IN_A_CELL:
        raise UnusableError(
            f"Row {row + 1} of {worksheet.name} has more text than a spreadsheet's cell holds. "
            "Write it as csv or json."
        )
    elif text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for its own markup, and would write it unescaped.
        worksheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text:
        worksheet.write_string(row, column, text)
