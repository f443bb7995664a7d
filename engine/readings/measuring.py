"""Measuring an activation's sites, a few hundred at a time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gatebook.domain.calendar import Span
from gatebook.domain.flex.baselines import ROLLING, Baselines, baselines, span_needed
from gatebook.domain.flex.history import MISSING, WATTS_PER_WH, Excluded, History, half_hours_of
from gatebook.domain.flex.peak_days import rank_peak_days
from gatebook.domain.flex.scopes import Cohort, Scope
from gatebook.domain.flex.state import Assessment, HalfHourTotal
from gatebook.domain.flex.terms import SettlementType
from gatebook.domain.quantities import HALF_HOUR
from gatebook.engine.readings.series import ABSENT
from gatebook.engine.readings.store import ReadingStore

SITES_AT_ONCE = 500

Member = tuple[str, Cohort]


class Measured(NamedTuple):
    """Each array has a row a site, and a column a half hour."""

    members: Sequence[Member]
    result: Baselines
    free: NDArray[np.bool_]
    """Where the activation applies, and no earlier one has the site."""

    @property
    def counted(self) -> NDArray[np.bool_]:
        return self.free & self.result.resolved[:, None]


class Measurement:
    def __init__(self, store: ReadingStore, scope: Scope, cohorts: Sequence[Cohort]) -> None:
        self.scope = scope
        members = ((site, each) for each in cohorts for site in each.sites)
        self.members = sorted(members, key=lambda member: member[0])
        self._store = store
        self._places = store.places_of(scope.batches)
        self._starts = half_hours_of(scope.activation.span)
        self._applies = self._during(scope.activation.spans)

    def assessment(self) -> Assessment:
        """A site that earlier activations have throughout is not among its sites."""
        sums, sites, unresolved = np.zeros((3, len(self._starts)), np.int64), 0, 0
        for each in self.of(self.members):
            counted, result, present = each.counted, each.result, each.free.any(axis=1)
            sums += np.sum([result.baseline_wh * counted, result.metered_wh * counted, counted], 1)
            sites += int(present.sum())
            unresolved += int((present & ~result.resolved).sum())
        totals = tuple(map(HalfHourTotal, self._starts, *sums.tolist()))
        return Assessment(self.scope.data_seq, totals, sites, unresolved)

    def of(self, members: Sequence[Member]) -> Iterator[Measured]:
        scope = self.scope
        for chunk in _chunks(members):
            history, excluded = self._history(chunk)
            peaks = self._peak_days if scope.method is SettlementType.PEAK_DAYS else None
            span = scope.activation.span
            result = baselines(history, span, scope.method, scope.rules, excluded, peaks)
            taken = {each: self._during(each) for each in {cohort.taken for _, cohort in chunk}}
            free = ~np.array([taken[cohort.taken] for _, cohort in chunk]) & self._applies
            yield Measured(chunk, result, free)

    @cached_property
    def _peak_days(self) -> tuple[date, ...]:
        chunks = map(self._history, _chunks(self.members))
        return rank_peak_days(chunks, self.scope.activation.span, self.scope.rules)

    def _history(self, members: Sequence[Member]) -> tuple[History, Excluded]:
        needed = span_needed(self.scope.activation.span, self.scope.method, self.scope.rules)
        first, end = needed.starts_at // HALF_HOUR, needed.ends_at // HALF_HOUR
        rows = {site: row for row, (site, _) in enumerate(members)}
        found = self._store.series(list(rows), first, end, self._places)
        earliest = min([self._starts[0] // HALF_HOUR, *(series.first_slot for series in found)])
        first = max(first, earliest)
        powers = np.full((len(rows), 2, end - first), ABSENT, np.int32)
        for each in found:
            each.write_over(powers[rows[each.site]], first)
        # Rolling baselines are of import alone, so a home is not paid for its solar panels.
        net = powers[:, 0] - (0 if self.scope.method in ROLLING else np.maximum(powers[:, 1], 0))
        net[powers[:, 0] == ABSENT] = MISSING
        # Between an envelope's blocks nothing is measured, so nothing can be lacking.
        net[:, -len(self._starts) :][:, ~self._applies] = 0
        excluded: dict[date, NDArray[np.bool_]] = defaultdict(lambda: np.zeros(len(rows), np.bool_))
        for row, (_, cohort) in enumerate(members):
            for day in cohort.event_days:
                excluded[day][row] = True
        return History(net, first * HALF_HOUR, WATTS_PER_WH), dict(excluded)

    def _during(self, spans: Sequence[Span]) -> NDArray[np.bool_]:
        return np.array([any(each.holds(at) for each in spans) for at in self._starts])


def _chunks(members: Sequence[Member]) -> Iterator[Sequence[Member]]:
    return (members[at : at + SITES_AT_ONCE] for at in range(0, len(members), SITES_AT_ONCE))
