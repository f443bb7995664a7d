"""Each kind's example sheet, and the ways in which people would save it again."""

import csv
import io
import re
from contextlib import closing
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import msgspec
from xlsxwriter import Workbook

from gatebook.adapters.files.columns import DATE, PRICE
from gatebook.adapters.files.sources import ReadingOptions, Upload
from gatebook.adapters.nats.readings_protocol import Part
from gatebook.adapters.sheets.catalogue import KINDS
from gatebook.adapters.sheets.flex.readings import Packed
from gatebook.adapters.sheets.kinds import Choices

FOLDER = Path(__file__).parents[3] / "examples" / "sheets"
_PLACES = {"file", "row", "rows", "number"}


def rows_of(kind):
    """Enough for a test, as the example of meter readings is long."""
    return list(csv.reader(io.StringIO((FOLDER / f"{kind}.csv").read_text())))[:60]


def read(kind, content, **options):
    return KINDS[kind].read(Upload("sheet", content), Choices(ReadingOptions(**options)))


def meaning(kind, content, **options):
    """All that is read, but for the numbers of the rows that it came from."""
    found = read(kind, content, **options)
    if isinstance(found, Packed):
        with closing(found.messages) as messages:
            messages.seek(0)
            parts = [msgspec.msgpack.decode(messages.read(n), type=Part) for n in found.sizes]
        return found.report, [msgspec.structs.replace(part, upload="") for part in parts]
    if kind == "curtailment-orders":
        return [msgspec.structs.replace(order, id="") for order in found]
    return _without_places(found)


def _without_places(value):
    if names := getattr(value, "_fields", None) or getattr(value, "__dataclass_fields__", None):
        return {n: _without_places(getattr(value, n)) for n in names if n not in _PLACES}
    if isinstance(value, dict):
        return {key: _without_places(each) for key, each in value.items()}
    return [_without_places(each) for each in value] if isinstance(value, list | tuple) else value


def columns_of(kind, header):
    by_name = {column.name: column.kind for column in KINDS[kind].layout.columns}
    return [by_name[name] for name in header]


def respelt(kind, rows, number=None, moment=None):
    """`number` takes a decimal and whether it is a price; `moment` takes a date or a time."""

    def cell(column, text):
        if number and column.family == "number" and re.fullmatch(r"-?[\d.]+", text):
            return number(Decimal(text), column is PRICE)
        if number and column.family == "number" and text.endswith("%"):
            return number(Decimal(text[:-1]) / 100, False)
        if moment and column.family == "date" and text[:1].isdigit():
            return moment((date if column is DATE else datetime).fromisoformat(text))
        return text

    columns = columns_of(kind, rows[0])
    return [rows[0], *([cell(*pair) for pair in zip(columns, r, strict=True)] for r in rows[1:])]


def as_text(rows, delimiter=",", encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **dialect).writerows(rows)
    return text.getvalue().encode(encoding)


def as_workbook(rows):
    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True, "default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        worksheet = book.add_worksheet()
        for number, row in enumerate(rows):
            worksheet.write_row(number, 0, row)
    return stream.getvalue()


def spelt(day, clock="%H:%M"):
    return lambda at: at.strftime(f"{day} {clock}" if isinstance(at, datetime) else day)
