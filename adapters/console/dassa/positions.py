"""What a unit holds through a day, and lapsing what it cannot provide."""

from decimal import Decimal
from typing import Any

from litestar import Response

from gatebook.adapters.console import charts, words
from gatebook.adapters.console.dassa.delivery_days import named_periods, runs
from gatebook.adapters.console.dassa.focus import TRADERS, WATCHERS, Focus, in_words
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.quantities import MW
from gatebook.domain.refusals import Ground, RefusedError

pages = Pages()

CANNOT_LAPSE = Ground("cannot_lapse", "Nothing was lapsed: {unit} has {has} left in {periods}.")

_PARTS = (
    ("Awarded", "awarded_mw", 1, charts.ACCENT),
    ("Bought", "bought_mw", 1, charts.BUY),
    ("Sold", "sold_mw", -1, charts.WARN),
    ("Lapsed", "lapsed_mw", -1, charts.SELL),
)


@pages.page("/positions", "Positions", WATCHERS, menu="Trading")
def positions(visit: Visit) -> Response[Any]:
    focus = Focus(visit, "published")
    if not (focus.day and focus.unit):
        return visit.show("dassa/positions.html", focus=focus)
    every = visit.rows("positions", day=focus.day, unit=focus.unit, limit=None)
    held = list(dict.fromkeys((row["service"], row["quality"]) for row in every))
    if held:
        focus.service = focus.chosen("service", focus.rules.names, held[0][0])
        likely = next((quality for service, quality in held if service == focus.service), "")
        focus.quality = focus.chosen("quality", focus.qualities, likely)
    rows = [row for row in every if focus.product.items() <= row.items()]
    return visit.show(
        "dassa/positions.html",
        charts=bool(rows),
        focus=focus,
        held=held,
        positions=runs(rows, "awarded_mw bought_mw sold_mw lapsed_mw"),
        figure=_figure(focus, {row["period"]: row for row in rows}),
        lapsable=next(
            (
                period
                for period in sorted(row["period"] for row in rows if _firm_mw(row))
                if focus.closes_at(period, "lapse") > visit.now
            ),
            None,
        ),
    )


def _figure(focus: Focus, rows: dict[int, Row]) -> charts.Figure:
    starts, through = focus.clocks[:-1], [rows.get(period) for period in focus.periods]
    traces = [
        charts.bars(name, starts, [sign * row[column] if row else 0 for row in through], colour)
        for name, column, sign, colour in _PARTS
    ]
    firm = [_firm_mw(row) if row else 0 for row in through]
    traces.append(charts.levels("To provide", starts, firm, charts.INK))
    return charts.figure(traces, "Period starting", "MW")


def _firm_mw(position: Row) -> Decimal:
    return Decimal(position["mw"] - position["lapsed_mw"])


@pages.action("/positions/lapse", TRADERS)
def lapse(visit: Visit) -> Done:
    """Earlier periods close first and go first, so a closed gate refuses the whole range."""
    product = {name: visit.field(name) for name in ("unit", "day", "service", "quality")}
    lapsed: list[int] = []
    for period, mw in _volumes(visit, product).items():
        try:
            visit.send("dassa.self_lapse", period=period, mw=mw, **product)
        except RefusedError as error:
            if not lapsed:
                raise
            # A refused form comes back filled in, and sending it again would lapse these twice.
            return Done(f"Lapsed in {in_words(lapsed)} only. {error}")
        lapsed.append(period)
    volume = f"{words.number(mw)} MW" if visit.field("mw") else "all"
    return Done(f"{product['unit']} lapsed {volume} of {product['service']} in {in_words(lapsed)}.")


def _volumes(visit: Visit, product: Row) -> dict[int, str]:
    """A lapse is final, so a range is checked whole before any of it is sent."""
    periods, unit = named_periods(visit), product["unit"]
    firm = {row["period"]: _firm_mw(row) for row in visit.rows("positions", **product)}
    if not visit.field("mw"):
        if everything := {p: f"{firm[p]:f}" for p in periods if firm.get(p)}:
            return everything
        raise CANNOT_LAPSE(unit=unit, has="nothing", periods=in_words(periods))
    mw = MW.text(MW.parse(visit.field("mw")))
    short = [period for period in periods if firm.get(period, 0) < Decimal(mw)]
    if short and len(periods) > 1:
        raise CANNOT_LAPSE(unit=unit, has=f"less than {mw} MW", periods=in_words(short))
    return dict.fromkeys(periods, mw)
