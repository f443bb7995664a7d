"""What an auction bought and at what prices, drawn."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from litestar import Response

from gatebook.adapters.console import charts
from gatebook.adapters.console.dassa.delivery_days import runs
from gatebook.adapters.console.dassa.focus import Focus
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Row, Visit

pages = Pages()

_PRICE = "€ per MW for the period"


@pages.page("/results", "Results", menu="Market")
def results(visit: Visit) -> Response[Any]:
    focus = Focus(visit, "published")
    if not focus.day:
        return visit.show("dassa/results.html", focus=focus)
    day, rows = focus.day, visit.rows("results", day=focus.day, limit=None)
    bought = list(dict.fromkeys(row["service"] for row in rows))
    focus.service = service = focus.chosen("service", bought or focus.rules.names)
    own = [row for row in rows if row["service"] == service]
    periods = [row["period"] for row in own]
    if periods and focus.period not in periods and "period" not in visit.query:
        focus.period = periods[0]
    required = visit.rows("requirements", day=day, service=service, zone="")
    stack = visit.rows("bid_stack", day=day, service=service, period=focus.period)
    in_period = [row for row in own if row["period"] == focus.period]
    return visit.show(
        "dassa/results.html",
        charts=bool(rows),
        focus=focus,
        services=bought,
        prices=_prices(focus, rows),
        volumes=_volumes(focus, own, required),
        stack=stack and _stack(stack, in_period, required, focus.period),
        cleared=in_period,
        shortfalls=runs(visit.rows("shortfalls", day=day), "service zone quality required_mw mw"),
        scarcities=runs(visit.rows("scarcities", day=day), "service reason"),
        assigned=runs(
            visit.rows("final_assignments", day=day),
            "service zone quality deficit_mw unmet_mw price",
        ),
    )


def _prices(focus: Focus, rows: list[Row]) -> charts.Figure:
    """A zone has a line of its own only if its price ever leaves the standard one."""
    lines: defaultdict[tuple[str, str, str], dict[int, Decimal]] = defaultdict(dict)
    for row in rows:
        if row["price"] is not None:
            lines[row["service"], row["quality"], row["zone"]][row["period"]] = row["price"]
    traces = (
        charts.levels(_name(*key), focus.clocks[:-1], [prices.get(p) for p in focus.periods])
        for key, prices in lines.items()
        if not key[2] or not prices.items() <= lines.get((*key[:2], ""), {}).items()
    )
    return charts.figure(traces, "Period starting", _PRICE)


def _volumes(focus: Focus, rows: list[Row], required: list[Row]) -> charts.Figure:
    parts: defaultdict[str, dict[int, Decimal]] = defaultdict(dict)
    in_bundles = {row["period"]: row["service_mw"] for row in rows}
    for row in rows:
        if row["zone"] and row["mw"]:
            parts[f"{row['zone']} {row['quality']}".strip()][row["period"]] = row["mw"]
            in_bundles[row["period"]] -= row["mw"]
    named = sorted(parts.items())
    if any(in_bundles.values()):
        named.append(("In bundles", in_bundles))
    least: dict[int, Decimal] = {}
    for row in required:
        least[row["period"]] = max(row["mw"], least.get(row["period"], Decimal(0)))
    starts = focus.clocks[:-1]
    traces = [charts.bars(name, starts, [mw.get(p) for p in focus.periods]) for name, mw in named]
    traces += [charts.levels("Required", starts, [*map(least.get, focus.periods)], charts.INK)]
    return charts.figure(traces, "Period starting", "MW")


def _stack(stack: list[Row], cleared: list[Row], required: list[Row], period: int) -> charts.Figure:
    steps = [(row["mw"], row["price"]) for row in sorted(stack, key=lambda row: row["price"])]
    needs = [row for row in required if row["period"] == period]
    prices = [row for row in cleared if row["price"] is not None]
    standard = {row["quality"]: row["price"] for row in prices if not row["zone"]}
    widest = max([sum(mw for mw, _ in steps), *(row["mw"] for row in needs)])
    highest = max([steps[-1][1], *(row["price"] for row in prices)])
    traces = [charts.staircase("Offered", steps, charts.ACCENT)]
    for row in needs:
        name = _name("Required", row["quality"], "")
        traces.append(charts.line(name, [row["mw"]] * 2, [0, highest], charts.INK, dashed=True))
    for row in prices:
        if not row["zone"] or row["price"] != standard.get(row["quality"]):
            name = _name("Clearing price", row["quality"], row["zone"])
            traces.append(charts.guide(name, widest, row["price"], colour=""))
    return charts.figure(traces, "MW offered, cheapest first", _PRICE)


def _name(what: str, quality: str, zone: str) -> str:
    details = ", ".join(filter(None, (quality, zone)))
    return f"{what} ({details})" if details else what
