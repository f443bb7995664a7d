"""CSV and its relatives: from bytes to rows of text."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import chain

import structlog

from gatebook.adapters.files.problems import UnreadableError
from gatebook.adapters.files.sources import MEGABYTE, MOST_CELLS, MOST_ROWS

DELIMITERS = ",;\t|"

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Western European text has no long runs of accented letters, and no UTF-8 pairs.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]")
# A spreadsheet hides this first line, so it must not count as a row.
_DELIMITER_HINT = re.compile(r'\A"?sep=."?\r?\n')
_LINE_END = re.compile(r"\r\n?|\n")
_END = "\ud800"
"""No decoded file holds this. If it does not come back as a row, a quotation swallowed it."""

logger = structlog.get_logger()


def encoding_of(name: str, content: bytes, stated: str | None) -> str:
    marked = next((codec for mark, codec in _MARKS.items() if content.startswith(mark)), None)
    return marked or stated or _unmarked_encoding(name, content)


def decode(name: str, content: bytes, encoding: str | None) -> str:
    encoding = encoding_of(name, content, encoding)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise UnreadableError(f"--encoding {encoding} is not a known text encoding.") from None
    except UnicodeError as error:
        raise UnreadableError(f"It is not {encoding} text ({error}). See --encoding.") from None
    if "\0" in text:
        raise UnreadableError("It is neither text nor an xlsx workbook.")
    if max(text.count("\n"), text.count("\r")) > MOST_ROWS:
        raise UnreadableError(f"It is over the limit of {MOST_ROWS:,} rows.")
    if max(map(text.count, DELIMITERS)) > MOST_CELLS:
        raise UnreadableError(f"It is over the limit of {MOST_CELLS:,} cells.")
    return _DELIMITER_HINT.sub("", text.lstrip("\ufeff").rstrip("\x1a"))


def _unmarked_encoding(name: str, content: bytes) -> str:
    start = content[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if b"\0" in content:
        raise UnreadableError("It is neither text nor an xlsx workbook.")
    try:
        content.decode()
    except UnicodeDecodeError:
        if foreign := _NOT_WESTERN.search(content):
            line = content.count(b"\n", 0, foreign.start()) + 1
            raise UnreadableError(
                f"It is neither UTF-8 nor Windows-1252 throughout (see line {line}). "
                "Name its encoding with --encoding, or save it as UTF-8."
            ) from None
        logger.warning("read_as_windows_1252", file=name, otherwise="--encoding")
        return "cp1252"
    return "utf-8"


def text_rows(text: str, delimiter: str, rows_before: int = 0) -> Iterator[list[str]]:
    lines = chain(chain.from_iterable(_pieces(text)), [_END])
    number = rows_before
    try:
        for cells in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            number += 1
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                raise UnreadableError(f"A quotation mark in row {number} is never closed.")
            yield cells
    except csv.Error:
        raise UnreadableError(
            f"Row {number + 1} has a cell of over {csv.field_size_limit():,} characters, "
            "or a quotation mark that is never closed."
        ) from None


def _pieces(text: str) -> Iterator[io.StringIO]:
    """Whole lines, a few at a time, because a `StringIO` takes four bytes for each character."""
    start = 0
    while start < len(text):
        found = _LINE_END.search(text, start + MEGABYTE)
        end = found.end() if found else len(text)
        yield io.StringIO(text[start:end], newline="")
        start = end
