"""Auctions' results: the buyer's with every provider's name, and a provider's with its own."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.flex.auctions import MENU
from gatebook.adapters.console.flex.market_charts import bid_stack
from gatebook.adapters.console.flex.tables import LABELS, price_unit, priced_labels
from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.price_units import priced
from gatebook.adapters.console.visit import Visit
from gatebook.domain.messages import OVERSEERS, Role
from gatebook.domain.quantities import DAY, TIME

pages = Pages()

PERIODS = {"7": "Last 7 days", "30": "Last 30 days", "365": "Last 365 days"}


@pages.page("/flex/results", "Auction results", menu=MENU)
def results(visit: Visit) -> Response[Any]:
    days = visit.query.get("days", "")
    table = listing(
        visit,
        "flex_results",
        "auction cleared_at buyer area direction requested_mw mw price average_price",
        where={"cleared_at": f"{TIME.text(visit.now - int(days) * DAY)}.."}
        if days in PERIODS
        else {},
        search=True,
        labels=LABELS | {"mw": "Contracted (MW)", "price": "Clearing price"},
        newest_first=True,
    )
    for row, cells in table.rows:
        unit = price_unit(visit.row("flex_auctions", auction=row["auction"]))
        cells[-2:] = [priced(cell, unit) for cell in cells[-2:]]
    return visit.show("flex/results.html", table=table, periods=list(PERIODS.items()), days=days)


@pages.page("/flex/result", "Auction result")
def result_page(visit: Visit) -> Response[Any]:
    if not (name := visit.query.get("auction")):
        return results(visit)
    result, auction = (visit.row(view, auction=name) for view in ("flex_results", "flex_auctions"))
    role, stack = visit.user.role, visit.rows("flex_bid_stack", auction=name)
    unit = price_unit(auction)
    is_buyer = role is Role.NETWORK and visit.user.organisation == auction["buyer"]
    context: dict[str, object] = {}
    if is_buyer or role in OVERSEERS:
        shown, where = "provider mw price status accepted_mw paid_price", {"auction": name}
        context["breakdown"] = listing(
            visit, "flex_bid_outcomes", shown, where=where, labels=priced_labels(auction)
        )
    elif role is Role.PARTICIPANT:
        context["own"] = next(iter(visit.rows("flex_bid_outcomes", auction=name)), None)
    return visit.show(
        "flex/result.html",
        title=f"Result of auction {name}",
        auction=auction,
        result=result,
        unit=unit,
        stack=bid_stack(stack, result["price"], unit) if stack else None,
        charts=bool(stack),
        **context,
    )
