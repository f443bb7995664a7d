"""A primary auction, drawn from the rows of its views."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import accumulate

from gatebook.adapters.console import charts
from gatebook.adapters.console.visit import Row

_AXES = ("De-rated capacity (MW)", "€ per MW per year")
_GREY = "#8a98a2"


def demand_chart(demand: Sequence[Row]) -> charts.Figure:
    return charts.figure([_demand(demand)], *_AXES)


def stack_chart(demand: Sequence[Row], stack: Sequence[Row], price: Decimal) -> charts.Figure:
    """Every step, cheapest first, with what cleared of it drawn in its place."""
    offered = [(step["offered_mw"], step["offer_price"]) for step in stack]
    starts = accumulate((mw for mw, _ in offered), initial=Decimal(0))
    placed = [
        (start, step["mw"], step["offer_price"], step["constrained_on"])
        for start, step in zip(starts, stack, strict=False)
    ]
    return _result(demand, price, placed, charts.staircase("Offers", offered, _GREY))


def awards_chart(demand: Sequence[Row], awards: Sequence[Row], price: Decimal) -> charts.Figure:
    """Each award at the price that it is paid, which is all that is published of an offer."""
    ranked = sorted(awards, key=lambda award: award["price"])
    starts = accumulate((award["mw"] for award in ranked), initial=Decimal(0))
    placed = [
        (start, award["mw"], award["price"], award["constrained_on"])
        for start, award in zip(starts, ranked, strict=False)
    ]
    return _result(demand, price, placed)


def _result(
    demand: Sequence[Row],
    price: Decimal,
    placed: Sequence[tuple[Decimal, Decimal, Decimal, bool]],
    *behind: charts.Trace,
) -> charts.Figure:
    traces = [*behind, _demand(demand), charts.guide("Auction price", demand[-1]["mw"], price)]
    for name, colour, wanted in (
        ("Cleared", charts.ACCENT, False),
        ("Constrained on", charts.WARN, True),
    ):
        if pieces := [(start, mw, level) for start, mw, level, on in placed if mw and on == wanted]:
            traces.append(_pieces(name, pieces, colour))
    return charts.figure(traces, *_AXES, hover="closest")


def _demand(demand: Sequence[Row]) -> charts.Trace:
    """Nothing is worth anything past the last corner."""
    volumes, prices = [row["mw"] for row in demand], [row["price"] for row in demand]
    return charts.line("Demand", [*volumes, volumes[-1]], [*prices, 0], charts.BUY)


def _pieces(
    name: str, pieces: Iterable[tuple[Decimal, Decimal, Decimal]], colour: str
) -> charts.Trace:
    x: list[charts.Value] = []
    y: list[charts.Value] = []
    for start, mw, level in pieces:
        x += [start, start + mw, None]
        y += [level, level, None]
    trace = charts.line(name, x, y, colour)
    trace["line"]["width"] = 6
    return trace
