"""From a meter file, which may be gzipped, to its header and then its cells, a block at a time."""

import gzip
import io
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import date
from decimal import Decimal
from itertools import chain, islice
from typing import IO, NamedTuple, cast

from gatebook.adapters.files.grids import name_of, read_grid
from gatebook.adapters.files.headers import Fitting, Header
from gatebook.adapters.files.problems import UnreadableError
from gatebook.adapters.files.sources import (
    EXPANSION_FREE_BYTES,
    HEADER_WITHIN_ROWS,
    MEGABYTE,
    MOST_EXPANSION,
    Raw,
    ReadingOptions,
    Source,
    Upload,
)
from gatebook.adapters.files.text_files import decode, encoding_of, text_rows
from gatebook.adapters.sheets.flex.meter_layouts import QUANTITIES, MeterFitting

BLOCK_CHARACTERS = MEGABYTE
LONGEST_LINE = 100_000
MOST_METER_ROWS = 500_000_000

_GZIP, _OFFICE = b"\x1f\x8b", (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Block(NamedTuple):
    rows: Sequence[int]
    columns: Sequence[Sequence[str]]
    ragged: Sequence[int] = ()
    """Rows that were left out, as their cells do not line up with the header."""


class MeterTable(NamedTuple):
    fitting: Fitting
    header: Header
    delimiter: str | None
    blocks: Iterator[Block]


@contextmanager
def open_table(
    source: Source, options: ReadingOptions, progress: Callable[[int], None]
) -> Iterator[MeterTable]:
    name, fitting = name_of(source), MeterFitting(options)
    with ExitStack() as stack:
        try:
            raw = io.BytesIO(source.content) if isinstance(source, Upload) else source.open("rb")
            stack.enter_context(raw)
            mark = raw.read(4)
            raw.seek(0)
        except OSError as error:
            raise UnreadableError(f"{error.strerror or 'It must be a file on disk'}.") from None
        if mark.startswith(_OFFICE):
            grid = read_grid(source, fitting, options)
            figures = {grid.header.places.get(each) for each in (*QUANTITIES, "value")}
            rows = (
                (number, [_spelt(cell, place in figures) for place, cell in enumerate(cells)])
                for number, cells in grid.rows()
            )
            yield MeterTable(fitting, grid.header, None, iter([_lined_up(rows, grid.header, 0)]))
            return
        texts = _texts(name, raw, mark.startswith(_GZIP), options.encoding, progress)
        first = decode(name, next(texts, "").encode(), "utf-8")
        top = "".join(islice(io.StringIO(first), 2 * HEADER_WITHIN_ROWS))
        header, _, delimiter, _ = read_grid(Upload(name, top.encode("utf-8-sig")), fitting, options)
        assert delimiter
        yield MeterTable(fitting, header, delimiter, _blocks(first, texts, header, delimiter))


def _spelt(cell: Raw, is_figure: bool) -> str:
    """A workbook gives midnight as a bare date, and its numbers owe nothing to a decimal mark."""
    if is_figure and isinstance(cell, Decimal) and "." in f"{cell:f}":
        whole, _, fraction = f"{cell:f}".partition(".")
        return f"{whole}{fraction}E-{len(fraction)}"
    return f"{cell} 00:00" if type(cell) is date else str(cell)


def _texts(
    name: str, raw: IO[bytes], packed: bool, stated: str | None, progress: Callable[[int], None]
) -> Iterator[str]:
    """Whole lines, with a quotation kept in one piece."""
    stream = cast("IO[bytes]", gzip.GzipFile(fileobj=raw)) if packed else raw
    try:
        start = stream.read(MEGABYTE)
        encoding = encoding_of(name, start[: start.rfind(b"\n") + 1] or start, stated)
        stream.seek(0)
        lines = io.TextIOWrapper(stream, encoding)
        while text := lines.read(BLOCK_CHARACTERS):
            for _ in range(HEADER_WITHIN_ROWS):
                text += (rest := lines.readline(LONGEST_LINE))
                if len(rest) == LONGEST_LINE:
                    raise UnreadableError(f"It has a line of over {LONGEST_LINE:,} characters.")
                if text.count('"') % 2 == 0:
                    break
            if stream.tell() > MOST_EXPANSION * raw.tell() + EXPANSION_FREE_BYTES:
                raise UnreadableError(f"It unpacks to over {MOST_EXPANSION} times its size.")
            progress(raw.tell())
            yield text.rstrip("\x1a")
    except LookupError:
        raise UnreadableError(f"--encoding {stated} is not a known text encoding.") from None
    except UnicodeError:
        raise UnreadableError(f"It is not {encoding} text throughout. See --encoding.") from None
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise UnreadableError(f"It is a damaged or unfinished gzip file ({error}).") from None


def _blocks(first: str, texts: Iterable[str], header: Header, delimiter: str) -> Iterator[Block]:
    done, width = 0, len(header.cells)
    for text in chain([first], texts):
        if columns := _plain_columns(text, delimiter, width):
            count, above = len(columns[0]), max(0, header.row - done)
            columns = [column[above:] for column in columns] if above else columns
            yield Block(range(done + above + 1, done + count + 1), columns)
        else:
            rows = list(text_rows(text, delimiter, done))
            count = len(rows)
            below = islice(enumerate(rows, done + 1), max(0, header.row - done), None)
            yield _lined_up(below, header, max(header.places.values()) + 1)
        done += count
        if done > MOST_METER_ROWS:
            raise UnreadableError(f"It is over the limit of {MOST_METER_ROWS:,} rows.")


def _plain_columns(text: str, delimiter: str, width: int) -> list[list[str]] | None:
    """The quick way, for text with no quotation and with as many cells in every line."""
    if '"' in text:
        return None
    text = text.removesuffix("\n") + "\n"
    count = text.count("\n")
    cells = text.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)
    if len(cells) != count * (width + 1) + 1 or cells[width :: width + 1].count("\n") != count:
        return None
    return [cells[place : -1 : width + 1] for place in range(width)]


def _lined_up(rows: Iterable[tuple[int, list[str]]], header: Header, least: int) -> Block:
    """Only the columns up to the last that is read are kept, however wide the header is."""
    width, used = len(header.cells), max(header.places.values(), default=0) + 1
    numbers, kept, ragged = [], [], []
    for number, cells in rows:
        if len(cells) != width:
            if not "".join(cells).strip():
                continue
            if len(cells) < least or "".join(cells[width:]).strip():
                ragged.append(number)
                continue
        numbers.append(number)
        kept.append(cells if len(cells) == used else (cells + [""] * used)[:used])
    return Block(numbers, list(zip(*kept, strict=True)) or [()] * used, ragged)
