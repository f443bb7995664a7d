"""Net import by the half hour: what the sites can do, what was asked, and what was metered."""

from collections.abc import Iterable
from decimal import Decimal

from gatebook.adapters.console import charts
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.quantities import HALF_HOUR

Series = dict[int, Decimal]
"""MW, by the start of each half hour."""

_KWH_A_MW = 500
"""In a half hour."""


def half_hours(visit: Visit, row: Row) -> range:
    return range(visit.local.parse(row["starts_at"]), visit.local.parse(row["ends_at"]), HALF_HOUR)


def usage_chart(
    visit: Visit,
    times: Iterable[int],
    capacity: Row | None,
    blocks: list[Row],
    totals: list[Row],
) -> charts.Figure:
    """A half hour in which no site was measured is a gap, and so is the time between events."""
    starts = list(times)
    several_days = len({visit.local.of(at).date() for at in starts}) > 1
    places: list[tuple[str, int | None]] = []
    for before, at in zip([None, *starts], starts, strict=False):
        if before is not None and at - before > HALF_HOUR:
            places.append((" " * len(places), None))
        day = f"{visit.local.of(at):%d %b} " if several_days else ""
        places.append((day + visit.local.clock(at), at))
    x = [label for label, _ in places]

    traces = []
    for name, mw in _capacities(capacity):
        traces.append(charts.line(name, x, [mw] * len(x), charts.INK, dashed=True))
    for name, colour, series in (
        ("Upper limit", charts.ACCENT, _limits(visit, blocks, "upper_mw")),
        ("Lower limit", charts.WARN, _limits(visit, blocks, "lower_mw")),
        ("Baseline", charts.BUY, _usage(visit, totals, "baseline_kwh")),
        ("Actual", charts.SELL, _usage(visit, totals, "metered_kwh")),
    ):
        if series:
            values = [None if at is None else series.get(at) for _, at in places]
            traces.append(charts.levels(name, x, values, colour))
    return charts.figure(traces, "Half hour from", "Net import (MW)")


def _capacities(capacity: Row | None) -> list[tuple[str, Decimal]]:
    if capacity is None:
        return []
    return [("Maximum import", capacity["import_mw"]), ("Maximum export", -capacity["export_mw"])]


def _limits(visit: Visit, blocks: list[Row], column: str) -> Series:
    return {at: block[column] for block in blocks for at in half_hours(visit, block)}


def _usage(visit: Visit, totals: list[Row], column: str) -> Series:
    return {
        visit.local.parse(each["starts_at"]): each[column] / _KWH_A_MW
        for each in totals
        if each["sites"] and each[column] is not None
    }
