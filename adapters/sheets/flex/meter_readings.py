"""Meter files of any size, as batches of readings.

    with read_meter_file(source, options, progress) as file:
        for batch in file.batches():
            ...

The whole file is checked before the first batch is given, so a bad one yields nothing.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from tempfile import SpooledTemporaryFile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gatebook.adapters.files.grids import name_of
from gatebook.adapters.files.problems import MOST_LISTED, Problem, SheetError, UnreadableError
from gatebook.adapters.files.sources import DEFAULT_READING, MEGABYTE, ReadingOptions, Source
from gatebook.adapters.sheets.flex.meter_records import RecordReader
from gatebook.adapters.sheets.flex.meter_spool import (
    Records,
    Spool,
    place_repeated_hours,
    series_keys,
)
from gatebook.adapters.sheets.flex.meter_text import open_table
from gatebook.domain.calendar import Span
from gatebook.domain.flex.history import MISSING, WATTS_PER_WH
from gatebook.domain.quantities import HALF_HOUR, TIME


class MeterBatch(NamedTuple):
    """Every reading of some sites, a row a half hour, in order of site and then time.

    Watts are the mean over the half hour, and are exact for files in kW and in kWh alike.
    Where the file has only one of import and export, the other is `MISSING`.
    """

    sites: list[str]
    site: NDArray[np.int32]
    """Each row's place in `sites`."""
    starts_at: NDArray[np.int64]
    import_w: NDArray[np.int32]
    export_w: NDArray[np.int32]

    @property
    def net_w(self) -> NDArray[np.int32]:
        """Most meters have no export rows. Without import, a half hour is a gap."""
        net = self.import_w - np.maximum(self.export_w, 0)
        return np.where(self.import_w == MISSING, self.import_w, net)


class Gap(NamedTuple):
    """Half hours with no import reading, between a site's first and its last."""

    site: str
    span: Span


@dataclass
class MeterFile:
    name: str
    sites: list[str]
    _spool: Spool
    readings: int = 0
    """Half hours with a reading, over all sites."""
    duplicates: int = 0
    """Values that were given again, unchanged."""
    unplaced: int = 0
    """Values in the hour that the clocks repeat, left out as nothing shows which they are in."""
    missing_half_hours: int = 0
    gap_count: int = 0
    gaps: list[Gap] = field(default_factory=list)
    """The first `MOST_LISTED`."""

    def batches(self) -> Iterator[MeterBatch]:
        """No site is in two batches."""
        return map(self._batch, self._spool.parts())

    def _batch(self, records: Records) -> MeterBatch:
        first = _changes(series_keys(records) >> 1)
        rows, heads = first.cumsum() - 1, records[first]
        watts = np.full((2, len(heads)), MISSING, np.int32)
        watts[records["export"], rows] = records["watts"]
        new_site = _changes(heads["site"])
        return MeterBatch(
            [self.sites[number] for number in heads["site"][new_site].tolist()],
            new_site.cumsum(dtype=np.int32) - 1,
            heads["half_hour"].astype(np.int64) * HALF_HOUR,
            watts[0],
            watts[1],
        )

    def take(self, records: Records) -> Iterator[Problem]:
        """Keeps one part's records in order, counts them, and gives the conflicts among them."""
        records = records[np.argsort(series_keys(records), kind="stable")]
        first = _changes(series_keys(records))
        self.duplicates += len(records) - int(first.sum())
        for place in np.flatnonzero(~first & _changes(records["watts"]))[:MOST_LISTED]:
            yield self._conflict(records[place - 1 : place + 1])
        records = records[first]
        self._spool.add(records)
        self.readings += int(_changes(series_keys(records) >> 1).sum())

        imports = records[records["export"] == 0]
        missing = (np.diff(imports["half_hour"]) - 1) * (np.diff(imports["site"]) == 0)
        places = np.flatnonzero(missing)
        self.missing_half_hours += int(missing.sum())
        self.gap_count += len(places)
        for place in places[: MOST_LISTED - len(self.gaps)]:
            last, resumed = imports["half_hour"][place : place + 2].tolist()
            span = Span((last + 1) * HALF_HOUR, resumed * HALF_HOUR)
            self.gaps.append(Gap(self.sites[imports["site"][place]], span))

    def _conflict(self, pair: Records) -> Problem:
        one, other = np.sort(pair, order="row")
        here, there = (f"{each['watts'] / WATTS_PER_WH / 1000:.10g} kWh" for each in (other, one))
        cause = (
            f"The {'export' if one['export'] else 'import'} of {self.sites[one['site']]} from "
            f"{TIME.text(int(one['half_hour']) * HALF_HOUR)} is {here}, "
            f"but {there} in row {one['row']}."
        )
        return Problem(self.name, int(other["row"]), None, cause, "conflicting_reading")


@contextmanager
def read_meter_file(
    source: Source,
    options: ReadingOptions = DEFAULT_READING,
    progress: Callable[[int], None] = lambda done: None,
) -> Iterator[MeterFile]:
    """Raises `SheetError`. `progress` is told how many of the file's own bytes have been read."""
    name = name_of(source)
    with SpooledTemporaryFile(16 * MEGABYTE) as disk:
        unsorted = Spool(disk)
        try:
            with open_table(source, options, progress) as table:
                reader = RecordReader(name, table, options)
                for records in reader.records():
                    unsorted.add(records)
        except UnreadableError as error:
            raise SheetError([Problem(name, None, None, str(error))]) from None
        file, problems = MeterFile(name, reader.sites, Spool(disk)), reader.problems
        for part in unsorted.parts():
            placed = place_repeated_hours(part, reader.newest_first, options.repeated_hour)
            file.unplaced += len(part) - len(placed)
            if len(problems) < MOST_LISTED:
                problems += file.take(placed)
        if problems or not file.readings:
            raise SheetError(problems or [Problem(name, None, None, "It holds no readings.")])
        yield file


def _changes(values: NDArray[np.int64] | NDArray[np.int32]) -> NDArray[np.bool_]:
    """Whether each differs from the one before it. The first does."""
    changed = np.ones(len(values), np.bool_)
    changed[1:] = values[1:] != values[:-1]
    return changed
