"""From a file of any kind to its header and the cells below it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import islice
from typing import Any, NamedTuple

from gatebook.adapters.files.headers import Fitting, Header
from gatebook.adapters.files.problems import UnreadableError
from gatebook.adapters.files.sources import (
    HEADER_WITHIN_ROWS,
    MEGABYTE,
    MOST_BYTES,
    MOST_ROWS,
    Raw,
    ReadingOptions,
    Source,
    Upload,
)
from gatebook.adapters.files.text_files import DELIMITERS, decode, text_rows
from gatebook.adapters.files.workbooks import Workbook

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"
# Two ways of telling a spreadsheet that a cell is text: ="007", and our own '=1+1.
_KEPT_AS_TEXT = re.compile(r"=\"(.*)\"|'([=+\-@].*)")


Line = tuple[int, list[Raw]]
"""A row's number, and its cells."""


class Grid(NamedTuple):
    header: Header
    rows: Callable[[], Iterator[Line]]
    """Those that are not blank. Text is split afresh at each call, so it is never held as cells."""
    delimiter: str | None
    most_rows: int
    """There are no more than this, which is known without counting them."""


def name_of(source: Source) -> str:
    return source.name if isinstance(source, Upload) else str(source)


def read_grid(source: Source, fitting: Fitting, options: ReadingOptions) -> Grid:
    content = _content(source)
    rows: Callable[[], Iterable[Sequence[Raw]]]
    trim: Callable[[Any], Raw] = bare
    if content.startswith(_OLD_OFFICE):
        raise UnreadableError("It is an xls file, or has a password. Save it as xlsx or CSV.")
    if content.startswith(_ZIP):
        workbook, delimiter = Workbook(content), None
        name, header = _worksheet(workbook, fitting, options.worksheet)
        rows = cache(lambda: list(workbook.rows(name)))
        most_rows = MOST_ROWS
    else:
        text = decode(name_of(source), content, options.encoding)
        delimiter, header = _delimiter(text, fitting)
        rows = partial(text_rows, text, delimiter)
        most_rows = text.count("\n") + text.count("\r") - text.count("\r\n")
        if not any(mark in text for mark in (*_INVISIBLE, '="', "'")):
            # With none of these marks it does all that `bare` would, in a fraction of the time.
            trim = str.strip
    if not any(map(bare, header.cells)):
        raise UnreadableError(f"It is empty, or has no header in {HEADER_WITHIN_ROWS} rows.")
    return Grid(header, lambda: _below(header, rows(), trim), delimiter, most_rows)


def _below(
    header: Header, rows: Iterable[Sequence[Raw]], trim: Callable[[Any], Raw]
) -> Iterator[Line]:
    # Files that were joined end to end repeat their header.
    repeated = list(map(trim, header.cells))
    for number, given in enumerate(islice(rows, header.row, None), header.row + 1):
        cells = list(map(trim, given))
        if cells.count("") < len(cells) and cells != repeated:
            yield number, cells


def _content(source: Source) -> bytes:
    if isinstance(source, Upload):
        content = source.content
    else:
        try:
            with source.open("rb") as stream:
                content = stream.read(MOST_BYTES + 1)
        except OSError as error:
            raise UnreadableError(f"{error.strerror}.") from None
    if len(content) > MOST_BYTES:
        raise UnreadableError(f"It is over the limit of {MOST_BYTES // MEGABYTE} MB.")
    return content


def bare(cell: Raw) -> Raw:
    if not isinstance(cell, str):
        return cell
    cell = cell.strip().strip(_INVISIBLE).strip()
    if cell.startswith(("=", "'")) and (kept := _KEPT_AS_TEXT.fullmatch(cell)):
        return kept[1] or kept[2] or ""
    return cell


def _delimiter(text: str, fitting: Fitting) -> tuple[str, Header]:
    """The delimiter that shows the most of the layout's columns."""
    start = text[:MEGABYTE]
    headers = {each: fitting.header(_sound_rows(start, each)) for each in DELIMITERS}
    if not any(header.cells for header in headers.values()):
        # The first row may itself be unreadable, and its own error says why.
        next(text_rows(start, ","), None)
    return max(headers.items(), key=lambda pair: (len(pair[1].places), len(pair[1].cells)))


def _sound_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    """Under the wrong delimiter, a sound file can look broken."""
    with suppress(UnreadableError):
        yield from text_rows(text, delimiter)


def _worksheet(workbook: Workbook, fitting: Fitting, stated: str | None) -> tuple[str, Header]:
    if stated is not None and stated not in workbook.names:
        raise UnreadableError(f"It has no worksheet {stated}, only: {', '.join(workbook.names)}.")
    names = workbook.visible if stated is None else [stated]
    if not names:
        raise UnreadableError("It has no visible worksheet. Name one with --worksheet.")
    headers = {name: fitting.header(workbook.rows(name, HEADER_WITHIN_ROWS)) for name in names}
    fit = [name for name, header in headers.items() if not fitting.missing(header)]
    fit = [name for name in fit if fitting.layout.is_called(name)] or fit
    if len(fit) > 1:
        raise UnreadableError(f"Choose a worksheet with --worksheet: {', '.join(fit)}.")
    name = fit[0] if fit else max(names, key=lambda name: len(headers[name].places))
    return name, headers[name]
