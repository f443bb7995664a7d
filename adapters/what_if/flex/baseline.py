"""One meter's baseline, from a file."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np

from gatebook.adapters.files.problems import quoted
from gatebook.adapters.files.spellings import plain, warn_of
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.sheets.flex.meter_readings import MeterFile
from gatebook.adapters.tables import Cell, Table
from gatebook.domain.calendar import Span
from gatebook.domain.flex.baselines import (
    ADJUSTMENT_HALF_HOURS,
    ROLLING,
    Resolution,
    baselines,
    span_needed,
)
from gatebook.domain.flex.history import MISSING, WATTS_PER_WH, History
from gatebook.domain.flex.rules import FlexRules
from gatebook.domain.flex.terms import SettlementType
from gatebook.domain.quantities import HALF_HOUR, TIME

METHODS = {
    "mid-8-in-10-adjusted": SettlementType.MID_8_IN_10_ADJUSTED,
    "mid-8-in-10": SettlementType.MID_8_IN_10,
    "peak-days": SettlementType.PEAK_DAYS,
    "zero": SettlementType.ZERO,
}


@dataclass
class MeterBaseline:
    """A baseline that cannot be worked out is an error, which says why."""

    file: MeterFile
    site: str
    span: Span
    method: SettlementType
    rules: FlexRules
    excluded: Iterable[date]

    def __post_init__(self) -> None:
        self._history, self._gaps = self._read()
        excluded = dict.fromkeys(self.excluded, True)
        self._result = baselines(self._history, self.span, self.method, self.rules, excluded)

    def _read(self) -> tuple[History, list[Span]]:
        needed = span_needed(self.span, self.method, self.rules)
        net = np.full((1, (needed.ends_at - needed.starts_at) // HALF_HOUR), MISSING, np.int32)
        gaps: list[Span] = []
        for batch in self.file.batches():
            if self.site in batch.sites:
                own = (batch.site == batch.sites.index(self.site)) & (batch.import_w != MISSING)
                starts = batch.starts_at[own]
                watts = (batch.import_w if self.method in ROLLING else batch.net_w)[own]
                held = (starts >= needed.starts_at) & (starts < needed.ends_at)
                net[0, (starts[held] - needed.starts_at) // HALF_HOUR] = watts[held]
                for place in np.flatnonzero(np.diff(starts) > HALF_HOUR):
                    gaps.append(Span(int(starts[place]) + HALF_HOUR, int(starts[place + 1])))
        return History(net, needed.starts_at, WATTS_PER_WH), gaps

    def notes(self) -> Iterator[str]:
        if self._gaps:
            missing = sum(map(_half_hours, self._gaps))
            yield f"Half hours with no reading: {missing:,}. Gaps: {len(self._gaps):,}."
        if self.file.unplaced:
            yield (
                f"Readings left out of the hour that the clocks repeat: {self.file.unplaced:,}. "
                "Row order does not show which hour they are in (see --repeated-hour)."
            )

    def check_resolved(self) -> None:
        result = self._result
        resolution = Resolution(result.resolution[0])
        if resolution is Resolution.RESOLVED:
            return
        if resolution is Resolution.TOO_FEW_DAYS:
            cause = (
                f"Too few days for a baseline: it needs {result.days_needed} with every reading, "
                f"and found {len(self.days)}."
            )
        else:
            part, starts = "the event", list(result.starts)
            if resolution is Resolution.ADJUSTMENT_GAP:
                part = "the same-day adjustment"
                starts = [self.span.starts_at + n * HALF_HOUR for n in ADJUSTMENT_HALF_HOURS]
            first = starts[int(self._history.at(starts)[0].argmin())]
            cause = f"There is a gap in {part}: no reading from {self._local(first)}."
        raise UnusableError(f"{self.file.name}, meter {self.site}: {cause}")

    @property
    def days(self) -> list[str]:
        return [day.isoformat() for day in self._result.days_averaged(0)]

    @property
    def dropped_days(self) -> list[str]:
        return [day.isoformat() for day in self._result.days_dropped(0)]

    def facts(self) -> dict[str, Cell]:
        return {
            "meter": self.site,
            "baseline_kwh": _kwh(self._result.baseline_wh.sum()),
            "adjustment_kwh": _kwh(self._result.adjustment_wh.sum()),
            "metered_kwh": _kwh(self._result.metered_wh.sum()),
        }

    def tables(self) -> list[Table]:
        result = self._result
        half_hours = zip(
            map(self._local, result.starts),
            map(_kwh, result.baseline_wh[0]),
            map(_kwh, result.metered_wh[0]),
            strict=True,
        )
        gaps = [
            (self._local(gap.starts_at), self._local(gap.ends_at), _half_hours(gap))
            for gap in self._gaps
        ]
        return [
            Table("half_hours", ("start", "baseline_kwh", "metered_kwh"), half_hours),
            Table("gaps", ("start", "end", "half_hours"), gaps),
        ]

    def _local(self, instant: int) -> str:
        moment = TIME.datetime(instant).astimezone(ZoneInfo(self.rules.time_zone))
        return moment.isoformat(timespec="minutes")


def chosen_site(file: MeterFile, stated: str | None) -> str:
    alike = [site for site in file.sites if plain(site) == plain(stated)] if stated else []
    if len(alike) > 1:
        first, name, *_ = alike
        warn_of(file.name, "site", name, first)
    if stated in file.sites or (stated is None and len(file.sites) == 1):
        return stated or file.sites[0]
    some = ", ".join(file.sites[:10]) + (", ..." if len(file.sites) > 10 else "")
    held = f"{len(file.sites):,} meters" if stated is None else f"no meter {quoted(stated)}"
    raise UnusableError(f"{file.name} holds {held}. Choose with --meter: {some}")


def _half_hours(span: Span) -> int:
    return (span.ends_at - span.starts_at) // HALF_HOUR


def _kwh(energy_wh: np.int64) -> Decimal:
    return Decimal(int(energy_wh)).scaleb(-3)
