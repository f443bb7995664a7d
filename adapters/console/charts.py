"""Figures for Plotly, as plain dicts in one house style. The `chart` macro draws them.

Plotly reads tags and entities in any text, so each piece of text is escaped on its way in.
"""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from html import escape
from typing import Any

Figure = dict[str, Any]
Trace = dict[str, Any]
Value = Decimal | int | str | None
"""Text is a category, such as a period's clock time. None leaves a gap."""

ACCENT, BUY, SELL, WARN, INK = "#0b7a6b", "#0b63b3", "#b3402a", "#c98a00", "#17232b"
_COLOURS = (ACCENT, BUY, WARN, "#7a4fb0", SELL, "#3aa6c4", "#6b8e23", "#c2569b", "#5b6b76")
_GRID = "#e8edf0"
_MOST_TICKS = 12


def figure(traces: Iterable[Trace], x_title: str, y_title: str, hover: str = "x unified") -> Figure:
    """Bars are stacked, with negative ones below the axis. Hover is "closest" for one point."""
    data = list(traces)
    x_axis = _axis(x_title)
    if any(isinstance(x, str) for trace in data for x in trace["x"]):
        x_axis |= {"type": "category", "nticks": _MOST_TICKS, "showgrid": False}
    layout = {
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "colorway": _COLOURS,
        "margin": {"l": 50, "r": 16, "t": 10, "b": 40},
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "hovermode": hover,
        "barmode": "relative",
        "xaxis": x_axis,
        "yaxis": _axis(y_title),
    }
    return {"data": data, "layout": layout}


def line(
    name: str, x: Sequence[Value], y: Sequence[Value], colour: str = "", dashed: bool = False
) -> Trace:
    style = {"width": 2, "dash": "dash" if dashed else "solid"} | _coloured(colour)
    return _trace("scatter", name, x, y) | {"mode": "lines", "line": style}


def guide(name: str, reach: Value, height: Value, colour: str = INK) -> Trace:
    """A dashed level from zero to `reach`, such as a clearing price across a stack of bids."""
    return line(name, [0, reach], [height, height], colour, dashed=True)


def levels(name: str, x: Sequence[Value], y: Sequence[Value], colour: str = "") -> Trace:
    """A value that holds for each category. One that stands between gaps shows as a dot."""
    trace: Trace = line(name, x, y, colour) | {"mode": "lines+markers", "marker": {"size": 4}}
    trace["line"]["shape"] = "hvh"
    return trace


def staircase(name: str, steps: Iterable[tuple[Decimal, Decimal]], colour: str = "") -> Trace:
    """A supply curve from zero. Each step is its width and its height."""
    x: list[Value] = []
    y: list[Value] = []
    reached = Decimal(0)
    for width, height in steps:
        x += [reached, reached := reached + width]
        y += [height, height]
    return line(name, x, y, colour) | {"fill": "tozeroy", "fillcolor": "rgba(11,122,107,0.08)"}


def bars(name: str, x: Sequence[Value], y: Sequence[Value], colour: str = "") -> Trace:
    return _trace("bar", name, x, y) | {"marker": _coloured(colour)}


def points(name: str, x: Sequence[Value], y: Sequence[Value], labels: Iterable[str]) -> Trace:
    style = {"mode": "markers", "marker": {"color": ACCENT}, "hoverinfo": "text+x+y"}
    return _trace("scatter", name, x, y) | style | {"text": [*map(_text, labels)]}


def pie(counts: Mapping[str, int]) -> Figure:
    slices = {"type": "pie", "labels": [*map(_text, counts)], "values": [*counts.values()]}
    layout = figure([], "", "", hover="closest")["layout"] | {"legend": {}}
    return {"data": [slices | {"hole": 0.45, "textposition": "inside"}], "layout": layout}


def _trace(kind: str, name: str, x: Sequence[Value], y: Sequence[Value]) -> Trace:
    return {"type": kind, "name": _text(name), "x": [*map(_value, x)], "y": [*map(_value, y)]}


def _axis(title: str) -> dict[str, Any]:
    return {
        "title": {"text": _text(title)},
        "gridcolor": _GRID,
        "zerolinecolor": "#b4c0c9",
        "rangemode": "tozero",
        "automargin": True,
        "fixedrange": True,
    }


def _coloured(colour: str) -> dict[str, Any]:
    return {"color": colour} if colour else {}


def _value(value: Value) -> float | str | None:
    if isinstance(value, str):
        return _text(value)
    return None if value is None else float(value)


def _text(text: str) -> str:
    """Plotly also fills in `%{...}` in some places."""
    return escape(text, quote=False).replace("%", "&#37;")
