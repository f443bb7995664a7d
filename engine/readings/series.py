"""One site's readings for a run of half hours, in the form in which they travel and are stored."""

from collections.abc import Iterator
from datetime import date, time

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from gatebook.domain.calendar import local_instant
from gatebook.domain.quantities import HALF_HOUR

ABSENT = -1
MOST_SLOTS = 400 * 48
_LONGEST_HOLE = 7 * 48
_WIDTHS = {1: "<i1", 2: "<i2", 4: "<i4"}

Powers = NDArray[np.int32]
"""Mean watts, with a row of import and a row of export, and a column for each half hour."""


def slot_of(day: date, time_zone: str) -> int:
    """The first of a day's half hours. They are numbered from the start of 1970."""
    return local_instant(day, time(0), time_zone) // HALF_HOUR


class Series(Struct, frozen=True, array_like=True):
    """`data` is a byte for the width of a value, a byte for the number of rows, and the values."""

    site: str
    first_slot: int
    data: bytes

    @classmethod
    def of(cls, site: str, first_slot: int, powers: Powers) -> "Series":
        rows = powers if powers[1].max() > ABSENT else powers[:1]
        most = rows.max()
        width = 1 if most < 2**7 else 2 if most < 2**15 else 4
        data = bytes((width, len(rows))) + rows.astype(_WIDTHS[width]).tobytes()
        return cls(site, first_slot, data)

    @property
    def end_slot(self) -> int:
        return self.first_slot + (len(self.data) - 2) // (self.data[0] * self.data[1])

    @property
    def values(self) -> Powers:
        """It has no row of export if none was read."""
        return np.frombuffer(self.data, _WIDTHS[self.data[0]], offset=2).reshape(self.data[1], -1)

    @property
    def is_sound(self) -> bool:
        width, rows = self.data[:2].ljust(2, b"\0")
        return (
            width in _WIDTHS
            and rows in (1, 2)
            and (len(self.data) - 2) % (width * rows) == 0
            and 0 <= self.first_slot < self.end_slot <= self.first_slot + MOST_SLOTS
            and bool(self.values.min() >= ABSENT)
        )

    @property
    def readings(self) -> int:
        """The half hours that have one."""
        return int(np.count_nonzero(self.values.max(axis=0) != ABSENT))

    def within(self, first_slot: int, end_slot: int) -> "Series | None":
        first, end = max(first_slot, self.first_slot), min(end_slot, self.end_slot)
        if (first, end) == (self.first_slot, self.end_slot):
            return self
        if first >= end:
            return None
        kept = self.values[:, first - self.first_slot : end - self.first_slot]
        return Series(self.site, first, self.data[:2] + kept.tobytes())

    def write_over(self, powers: Powers, first_slot: int) -> None:
        """What it lacks is left as it was."""
        if part := self.within(first_slot, first_slot + powers.shape[1]):
            values, at = part.values, part.first_slot - first_slot
            place = powers[: len(values), at : at + values.shape[1]]
            np.copyto(place, values, where=values != ABSENT)


def series_of(site: str, slots: NDArray[np.int64], read: Powers) -> Iterator[Series]:
    """Takes a column for each of these half hours, in order. What is negative is absent."""
    holes = np.flatnonzero(np.diff(slots) > _LONGEST_HOLE) + 1
    start = 0
    for stop in (*holes.tolist(), len(slots)):
        while start < stop:
            first = int(slots[start])
            end = min(stop, int(slots.searchsorted(first + MOST_SLOTS)))
            powers = np.full((2, int(slots[end - 1]) - first + 1), ABSENT, np.int32)
            powers[:, slots[start:end] - first] = np.maximum(read[:, start:end], ABSENT)
            yield Series.of(site, first, powers)
            start = end
