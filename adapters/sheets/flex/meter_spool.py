"""Readings wait on disk, in parts by site, so that a file in any order can be sorted in memory."""

import os
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations, groupby
from typing import IO

import numpy as np
from numpy.typing import NDArray

from gatebook.adapters.files.problems import UnreadableError

RECORD = np.dtype(
    [
        ("site", "i4"),
        ("half_hour", "i4"),
        ("watts", "i4"),
        ("row", "i4"),
        ("export", "u1"),
        ("repeats_after", "u1"),
    ]
)
"""Half hours count from 1970. A stamp that the clocks repeat is first put at its earlier meaning,
and `repeats_after` holds the half hours to its later one."""
Records = NDArray[np.void]

PARTS = 256
SITES_TOGETHER = 8
MOST_IN_A_PART = 6_000_000
HALF_HOURS_A_DAY = 48


class Spool:
    def __init__(self, disk: IO[bytes]) -> None:
        self._disk = disk
        self._writes: list[NDArray[np.int64]] = []
        """For each write, where on the disk its parts start and end."""
        self._counts = np.zeros(PARTS, np.int64)

    def add(self, records: Records) -> None:
        parts = (records["site"] // SITES_TOGETHER % PARTS).astype(np.uint8)
        counts = np.bincount(parts, minlength=PARTS)
        self._counts += counts
        if self._counts.max() > MOST_IN_A_PART:
            raise UnreadableError("It has too many rows for so few meters. Split it by date.")
        end = self._disk.seek(0, os.SEEK_END)
        self._writes.append(end + RECORD.itemsize * np.append(0, counts.cumsum()))
        self._disk.write(records.take(np.argsort(parts, kind="stable")).tobytes())

    def parts(self) -> Iterator[Records]:
        """Each holds all of its sites' records, in the order in which they were added."""
        for part in np.flatnonzero(self._counts).tolist():
            content = bytearray()
            for bounds in self._writes:
                start, end = bounds[part : part + 2].tolist()
                if end > start:
                    self._disk.seek(start)
                    content += self._disk.read(end - start)
            yield np.frombuffer(content, RECORD)


def series_keys(records: Records) -> NDArray[np.int64]:
    """These sort by site, then by time, and then import before export."""
    site, half_hour = (records[name].astype(np.int64) for name in ("site", "half_hour"))
    keys: NDArray[np.int64] = (site << 33) + (half_hour << 1) + records["export"]
    return keys


def place_repeated_hours(records: Records, newest_first: bool, stated: str | None) -> Records:
    """Row order tells the two hours apart. A row that it cannot place is left out."""
    places = np.flatnonzero(records["repeats_after"])
    if not len(places):
        return records
    rows = sorted(
        (site, export, half_hour // HALF_HOURS_A_DAY, -row if newest_first else row, place)
        for place, (site, half_hour, _, row, export, _) in zip(
            places.tolist(), records[places].tolist(), strict=True
        )
    )
    half_hours, kept = records["half_hour"], np.ones(len(records), np.bool_)
    for night in _nights(rows):
        step = int(records["repeats_after"][night[0]])
        stamps = tuple(half_hours[night].tolist())
        for place, later in zip(night, _in_later_hour(stamps, step, stated), strict=True):
            kept[place] = later is not None
            half_hours[place] += step if later else 0
    return records[kept]


def _nights(rows: list[tuple[int, int, int, int, int]]) -> Iterator[list[int]]:
    """The places of one series' rows on one change of the clocks, which may span midnight UTC."""
    for _, series in groupby(rows, lambda row: row[:2]):
        night: list[tuple[int, int]] = []
        last_day = None
        for _, _, day, order, place in series:
            if last_day is not None and day > last_day + 1:
                yield [place for _, place in sorted(night)]
                night = []
            night.append((order, place))
            last_day = day
        yield [place for _, place in sorted(night)]


@lru_cache(maxsize=256)
def _in_later_hour(stamps: tuple[int, ...], step: int, stated: str | None) -> list[bool | None]:
    """For stamps in order of time, whether each is in the later hour, or None if nothing shows."""
    count = len(stamps)
    # The clocks go back once, so the rows are a rising run in each hour.
    turns = [
        turn
        for turn in range(count + 1 if count <= 2 * step else 0)
        if all(a < b for run in (stamps[:turn], stamps[turn:]) for a, b in combinations(run, 2))
    ]
    found: list[bool | None] = []
    seen = dict.fromkeys(stamps, 0)
    totals = {stamp: stamps.count(stamp) for stamp in seen}
    for place, stamp in enumerate(stamps):
        meanings = {place >= turn for turn in turns}
        if totals[stamp] % 2 == 0:
            meanings = {seen[stamp] % 2 == 1}
        elif len(meanings) != 1 and stated:
            meanings = {stated == "second"}
        found.append(meanings.pop() if len(meanings) == 1 else None)
        seen[stamp] += 1
    return found
