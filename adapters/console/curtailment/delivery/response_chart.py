"""A seller's net export by the minute: its baseline, what was instructed, and what was metered."""

from decimal import Decimal

from gatebook.adapters.console import charts
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.curtailment.delivery.fulfilment import INTERVALS
from gatebook.domain.curtailment.resources import Metering, Relief
from gatebook.domain.quantities import HOUR, MINUTE

Series = dict[int, Decimal]
"""MW, by the start of each minute."""


def response_chart(visit: Visit, duty: Row) -> charts.Figure | None:
    """A minute that was not traded, or has no reading, is a gap."""
    day, resource = duty["day"], duty["resource"]
    if not (baseline := _baseline(visit, day, resource)):
        return None
    minutes = range(min(baseline), max(baseline) + MINUTE, MINUTE)
    instructions = visit.rows("curtailment_instructions", day=day, resource=resource)
    readings = visit.rows("curtailment_readings", day=day, resource=resource)
    x = [visit.local.clock(at) for at in minutes]
    traces = []
    for name, colour, dashed, series in (
        ("Metered", charts.SELL, False, _metered(visit, readings, Metering(duty["metering"]))),
        ("Baseline", charts.INK, True, baseline),
        ("Instructed", charts.BUY, True, _instructed(visit, instructions, baseline)),
    ):
        if series:
            trace = charts.line(name, x, [series.get(at) for at in minutes], colour, dashed)
            trace["line"]["shape"] = "hv"
            traces.append(trace)
    return charts.figure(traces, "Minute from", "Net export (MW)")


def _baseline(visit: Visit, day: str, resource: str) -> Series:
    baseline: Series = {}
    for trade in visit.rows("curtailment_trades", day=day, seller_resource=resource):
        for row in visit.rows("curtailment_trade_volumes", trade=trade["trade"]):
            start, end = visit.local.parse(row["starts_at"]), visit.local.parse(row["ends_at"])
            baseline |= dict.fromkeys(range(start, end, MINUTE), Decimal(trade["baseline_mw"]))
    return baseline


def _instructed(visit: Visit, instructions: list[Row], baseline: Series) -> Series:
    """The net export that would meet every contract's instruction."""
    asked: dict[int, dict[str, Decimal]] = {}
    first, end = min(baseline), max(baseline) + MINUTE
    for row in sorted(instructions, key=lambda each: visit.local.parse(each["starts_at"])):
        starts_at = max(first, visit.local.parse(row["starts_at"]))
        ends_at = min(end, visit.local.parse(row["ends_at"])) if row["ends_at"] else end
        mw = row["mw"] if row["direction"] == Relief.MORE_EXPORT else -row["mw"]
        for at in range(starts_at + -starts_at % MINUTE, ends_at, MINUTE):
            asked.setdefault(at, {})[row["contract"]] = mw
    return {at: baseline[at] + sum(mw.values()) for at, mw in asked.items() if at in baseline}


def _metered(visit: Visit, readings: list[Row], metering: Metering) -> Series:
    metered: Series = {}
    interval = INTERVALS[metering]
    for row in readings:
        start, mw = visit.local.parse(row["starts_at"]), row["export_mw"]
        if mw is None:
            mw = row["export_kwh"] * (HOUR // interval) / 1000
        metered |= dict.fromkeys(range(start, start + interval, MINUTE), Decimal(mw))
    return metered
