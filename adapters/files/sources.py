"""Where a sheet comes from, how large it may be, and what the user says about reading it."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Literal, NamedTuple

MEGABYTE = 2**20
MOST_BYTES = 64 * MEGABYTE
MOST_UNPACKED_BYTES = 128 * MEGABYTE
MOST_ROWS = 1_048_576
MOST_CELLS = 10_000_000
MOST_VALUES = 12_000_000
"""Rows times the kind's columns, as even an absent column has a value in each row."""
MOST_BAD_CELLS = 100_000
MOST_EXPANSION = 100
"""Real sheets pack to between a fifth and a fortieth of their size."""
EXPANSION_FREE_BYTES = 8 * MEGABYTE
MOST_CHARACTERS_IN_A_VALUE = 2_000
HEADER_WITHIN_ROWS = 50

Raw = str | Decimal | bool | date | datetime | time | timedelta
"""A cell as its file holds it. Only a workbook has anything but text. A blank is empty text."""


class Upload(NamedTuple):
    """A file that is already in memory. Its name is only for messages."""

    name: str
    content: bytes


Source = Path | Upload


@dataclass(frozen=True, kw_only=True)
class ReadingOptions:
    column: tuple[str, ...] = ()
    """Read a column from another header: `price="Their header"`. `bids.price=...` is for one
    kind of sheet only."""
    fill: tuple[str, ...] = ()
    """A value for a column that is absent or blank: `divisible=yes`. `{row}` is the row number."""
    translate: tuple[str, ...] = ()
    """Read one value of a column as another: `period:NIGHT=1`."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, where the sheet does not show what `1,250` means."""
    date_order: Literal["dmy", "mdy"] | None = None
    """Day or month first, where the sheet does not show what `03/04/2027` means."""
    time_zone: str = "Europe/Dublin"
    """The time zone of times that have no offset."""
    repeated_hour: Literal["first", "second"] | None = None
    """Which is meant, of a local time that happens twice as the clocks go back."""
    encoding: str | None = None
    """The encoding of a text file that is not Unicode or Windows-1252, such as `cp1250`."""
    worksheet: str | None = None
    """The worksheet to read, where several in a workbook have the columns."""


DEFAULT_READING = ReadingOptions()
