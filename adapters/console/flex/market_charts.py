"""The map, the bid stack, and the charts of a provider's sites and revenue."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from math import cos, radians

from gatebook.adapters.console import charts
from gatebook.adapters.console.visit import Row

MOST_LABELS = 30
_MARGIN_DEGREES = 0.3


def map_of(name: str, places: Sequence[Row], labels: Sequence[str], size: str) -> charts.Figure:
    """Drawn from coordinates alone. A marker's area grows with the column `size`."""
    east, north = ([float(row[axis]) for row in places] for axis in ("longitude", "latitude"))
    largest = max(row[size] for row in places) or 1
    markers = charts.points(
        name, [r["longitude"] for r in places], [r["latitude"] for r in places], labels
    )
    markers["marker"]["size"] = [8 + 18 * float(row[size] / largest) ** 0.5 for row in places]
    if len(places) <= MOST_LABELS:
        markers |= {"mode": "markers+text", "textposition": "top center"}
    figure = charts.figure([markers], "Longitude", "Latitude", hover="closest")
    layout = figure["layout"]
    layout |= {"showlegend": False, "plot_bgcolor": "#f3f7f9"}
    for axis, values in (("xaxis", east), ("yaxis", north)):
        reach = [min(values) - _MARGIN_DEGREES, max(values) + _MARGIN_DEGREES]
        layout[axis] |= {"range": reach, "fixedrange": False, "zeroline": False, "ticksuffix": "°"}
    # A degree of longitude is shorter than one of latitude, and the map must not be stretched.
    layout["yaxis"] |= {"scaleanchor": "x", "scaleratio": 1 / cos(radians(sum(north) / len(north)))}
    return figure


def bid_stack(stack: Sequence[Row], price: Decimal | None, unit: str) -> charts.Figure:
    """Each bid is as wide as its volume. What is rejected lies to the right of what is accepted."""
    parts = (
        ("Accepted bids", charts.ACCENT, [row["accepted_mw"] for row in stack]),
        ("Rejected bids", charts.SELL, [row["mw"] - row["accepted_mw"] for row in stack]),
    )
    traces, reached = [], Decimal(0)
    for name, colour, volumes in parts:
        steps = [(mw, row["price"]) for mw, row in zip(volumes, stack, strict=True) if mw]
        middles = []
        for mw, _ in steps:
            middles.append(reached + mw / 2)
            reached += mw
        bars = charts.bars(name, middles, [height for _, height in steps], colour)
        bars["marker"]["line"] = {"color": "white", "width": 1}
        widths = [float(mw) for mw, _ in steps]
        traces.append(bars | {"width": widths, "hovertemplate": "%{width} MW at %{y}"})
    if price is not None:
        traces.append(charts.guide("Clearing price", reached, price))
    figure = charts.figure(traces, "MW", unit, hover="closest")
    figure["layout"]["barmode"] = "overlay"
    figure["layout"]["xaxis"]["range"] = [0, float(reached)]
    return figure


def unit_capacities(units: Sequence[Row]) -> charts.Figure:
    names = [row["site"] for row in units]
    traces = (
        charts.bars(way.title(), names, [row[f"{way}_mw"] for row in units])
        for way in ("import", "export")
    )
    return charts.figure(traces, "", "MW")


def regions(portfolios: Sequence[Row]) -> charts.Figure:
    counts: Counter[str] = Counter()
    for row in portfolios:
        counts[row["region"] or "No region"] += row["sites"]
    return charts.pie(counts)


def revenue(months: Sequence[Row]) -> charts.Figure:
    names = [row["month"] for row in months]
    traces = (
        charts.bars(part.title(), names, [row[part] for row in months])
        for part in ("paid", "outstanding")
    )
    return charts.figure(traces, "", months[0]["currency"])
