"""Each provider's sites in columns, so that a sum over 100,000 does not hold up the engine.

It is worked out from the tenures, and is no part of a snapshot.
"""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple

from gatebook.domain.flex.places import Site, Station, reach_of
from gatebook.domain.quantities import ONE

_WIDTH, _FIRST, _END = 6, 4, 5
_NEVER = date.max.toordinal()


class Total(NamedTuple):
    sites: int = 0
    import_kw: int = 0
    export_kw: int = 0

    @property
    def capacity_kw(self) -> int:
        return self.import_kw + self.export_kw


class Pool(NamedTuple):
    """The sites that qualify in just these areas, and what joins or leaves them on each day."""

    areas: tuple[int, ...]
    changes: tuple[tuple[date, Total], ...]

    def on(self, day: date) -> Total:
        so_far = (total for since, total in self.changes if since <= day)
        return Total(*map(sum, zip(*so_far, strict=True)))


class Holdings:
    """A row is a site's place and capacity, and the days on which it is held with consent."""

    def __init__(self) -> None:
        self._tables: dict[str, array[int]] = defaultdict(lambda: array("q"))
        self._spare: dict[str, list[int]] = defaultdict(list)
        self._rows: dict[str, list[tuple[str, int]]] = {}

    def set(self, name: str, tenures: Sequence[tuple[date, str, Site]]) -> None:
        """Replaces a site's rows. Its tenures are oldest first."""
        for provider, at in self._rows.get(name, ()):
            self._tables[provider][at + _END] = 0
            self._spare[provider].append(at)
        rows = self._rows[name] = []
        end = _NEVER
        for since, provider, site in reversed(tenures):
            if provider and site.consent:
                table, spare = self._tables[provider], self._spare[provider]
                at = spare.pop() if spare else len(table)
                row = (site.latitude_ppm, site.longitude_ppm, site.import_kw or 0, site.export_kw)
                table[at : at + _WIDTH] = array("q", (*row, since.toordinal(), end))
                rows.append((provider, at))
            end = since.toordinal()

    def pools(
        self, provider: str, areas: Iterable[Station | None], first: date, last: date
    ) -> list[Pool]:
        """The sites that are held on any of these days, by the areas in which they qualify."""
        import numpy as np

        table = np.array(self._tables[provider], np.int64).reshape(-1, _WIDTH)
        north, east, import_kw, export_kw, firsts, ends = table.T
        start, stop = first.toordinal(), last.toordinal() + 1
        held = np.flatnonzero((firsts < stop) & (ends > start))
        groups: list[tuple[tuple[int, ...], Any]] = [((), held)]
        for number, station in enumerate(areas):
            inside = np.ones(len(table), bool)
            if station:
                cosine_ppm, radius = reach_of(station)
                across = abs(east - station.longitude_ppm) * cosine_ppm // ONE
                inside = across**2 + (north - station.latitude_ppm) ** 2 <= radius**2
            groups = [
                (key, part)
                for old, rows in groups
                for key, part in (((*old, number), rows[inside[rows]]), (old, rows[~inside[rows]]))
                if len(part)
            ]
        pools = []
        for key, rows in (group for group in groups if group[0]):
            changes = np.zeros((3, stop - start + 1), np.int64)
            joins, leaves = (np.clip(days[rows], start, stop) - start for days in (firsts, ends))
            for change, each in zip(changes, (1, import_kw[rows], export_kw[rows]), strict=True):
                np.add.at(change, joins, each)
                np.subtract.at(change, leaves, each)
            offsets = np.flatnonzero(changes[:, :-1].any(axis=0)).tolist()
            dated = (
                (date.fromordinal(start + offset), Total(*changes[:, offset].tolist()))
                for offset in offsets
            )
            pools.append(Pool(key, tuple(dated)))
        return pools

    def in_area(self, provider: str, station: Station | None, first: date, last: date) -> Pool:
        return next(iter(self.pools(provider, [station], first, last)), Pool((), ()))

    def total(self, provider: str, station: Station | None, day: date) -> Total:
        return self.in_area(provider, station, day, day).on(day)
