"""The two kinds of meter file, an ESB Networks download and a long table, and their cells."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache

from gatebook.adapters.files.columns import INSTANT, NAME, POWER, Column, Layout, folded
from gatebook.adapters.files.dates import DateStyle, meanings
from gatebook.adapters.files.headers import Fitting, Header
from gatebook.adapters.files.numbers import NumberStyle
from gatebook.adapters.files.problems import CellError, quoted
from gatebook.adapters.files.sources import Raw, ReadingOptions
from gatebook.domain.flex.history import WATTS_PER_WH
from gatebook.domain.quantities import HALF_HOUR
from gatebook.domain.refusals import RefusedError

QUANTITIES = ("import_kw", "export_kw", "import_kwh", "export_kwh")
"""A quantity's place here is odd for export, and 2 or more for kWh."""

_READING = POWER._replace(holds="The half hour's reading, in the unit that the header names")

READINGS = Layout(
    "readings",
    (
        Column("site", NAME),
        *(Column(name, INSTANT, optional=True) for name in ("start", "end")),
        *(Column(name, _READING, optional=True) for name in (*QUANTITIES, "value")),
        Column("read_type", NAME, optional=True),
    ),
)
_ALSO_CALLED = {
    "site": ("mprn", "meter"),
    "start": ("starts_at",),
    "end": ("Read Date and End Time", "ends_at"),
    "value": ("Read Value",),
}
_READ_TYPES = [
    f"Active {way} Interval ({unit})" for unit in ("kW", "kWh") for way in ("Import", "Export")
]
_STAMP = re.compile(r"(.{6,20})[ T](\d\d?):([03]0)(?::00)?(Z|[-+]\d\d:\d\d)?", re.ASCII)
_ESB_DAY = re.compile(r"\d\d-\d\d-\d{4}")
MOST_KW = 1_000_000
STAMP_STEPS = 256


class MeterFitting(Fitting):
    def __init__(self, options: ReadingOptions) -> None:
        super().__init__(READINGS, options)

    def _places(self, cells: Sequence[Raw]) -> dict[str, int]:
        places = super()._places(cells)
        spare = {folded(cell): n for n, cell in enumerate(cells[:1000]) if n not in places.values()}
        for name, others in _ALSO_CALLED.items():
            for other in map(folded, others):
                if other in spare and name not in self.mapped:
                    places.setdefault(name, spare[other])
        return places

    def missing(self, header: Header) -> list[str]:
        found, missing = {*header.places, *self.fills}, super().missing(header)
        if not found & {"start", "end"}:
            missing.append("start")
        if not found & {"import_kw", "import_kwh"} and not found >= {"value", "read_type"}:
            missing.append("value" if "read_type" in found else "import_kwh")
        return list(dict.fromkeys(missing))

    def faults(self, header: Header) -> Iterator[tuple[str | None, str]]:
        # The columns' names are so alike that a guess at a misspelt one misleads.
        guessed = set(header.places) | {None}
        yield from (fault for fault in super().faults(header) if fault[0] in guessed)
        known = {folded(cell) for place, cell in enumerate(header.cells) if cell}
        known -= {folded(header.cells[place]) for place in header.places.values()}
        if not any(name.startswith("export") for name in (*header.places, *self.mapped)):
            for other in sorted(each for each in known if "export" in each)[:1]:
                advice = (
                    'Use --column export_kwh="Its header" if so, or --column export_kwh= if not'
                )
                yield None, f"Is {quoted(other)} the export? {advice}."


def quantity_of(text: str) -> int:
    """The place in `QUANTITIES` of an ESB Networks read type."""
    for place, known in enumerate(_READ_TYPES):
        if folded(known) == folded(text):
            return place
    cause = f"{quoted(text)} is not a half-hourly reading, such as {_READ_TYPES[0]}."
    raise CellError("unknown_choice", f"{cause} Download the 30-minute file.")


def watts_reader(style: NumberStyle, in_kwh: bool) -> Callable[[str], int]:
    """What is finer than a watt is rounded, half to even."""
    watts_per_unit = 1000 * WATTS_PER_WH if in_kwh else 1000

    def watts(text: str) -> int:
        number = style.read(text, ["KWH"] if in_kwh else ())
        if not 0 <= number <= Decimal(MOST_KW * 1000) / watts_per_unit:
            cause = f"{quoted(text)} is not a reading from 0 to {MOST_KW // 1000:,} MW."
            raise CellError("out_of_range", cause)
        return round(number * watts_per_unit)

    return watts


class Stamps:
    """Reads a time as `half_hour * STAMP_STEPS`, plus the half hours to any second meaning."""

    def __init__(self, sample: Sequence[str], options: ReadingOptions, from_esb: bool) -> None:
        sample = list({text[:10]: text for text in sample}.values())
        shown = any(len(meanings(text)) == 1 for text in sample)
        if from_esb and not shown and any(map(_ESB_DAY.match, sample)):
            options = replace(options, date_order=options.date_order or "dmy")
        self._first = DateStyle(sample, replace(options, repeated_hour="first"))
        self._second = DateStyle(sample, replace(options, repeated_hour="second"))
        self._midnight = lru_cache(maxsize=4096)(self._plain_midnight)

    def __call__(self, text: str) -> int:
        # Most days have no change of the clocks, and need their date read only once.
        if parts := _STAMP.fullmatch(text):
            day, hour, minute, offset = parts.groups("")
            step, midnight = 2 * int(hour) + (minute == "30"), self._midnight(day, offset)
            if midnight is not None and step <= 48:
                return (midnight + step) * STAMP_STEPS
            if step == 48:
                return self(f"{day} 23:30{offset}") + STAMP_STEPS
        if ":" not in text and meanings(text):
            raise CellError("not_a_date", f"{quoted(text)} has no time of day.")
        first, second = self._first.instant(text), self._second.instant(text)
        if first % HALF_HOUR:
            raise CellError("off_the_half_hour", f"{quoted(text)} is not on the half hour.")
        return first // HALF_HOUR * STAMP_STEPS + (second - first) // HALF_HOUR

    def _plain_midnight(self, day: str, offset: str) -> int | None:
        with suppress(CellError, RefusedError):
            start = self._first.instant(f"{day} 00:00{offset}")
            last = self._second.instant(f"{day} 23:30{offset}")
            if last - start == 47 * HALF_HOUR and not start % HALF_HOUR:
                return start // HALF_HOUR
        return None
