"""Trades, and what verification has done to each."""

from functools import partial
from typing import Any

from litestar import Response

from gatebook.adapters.console.curtailment.trading.tables import MENU, day_table, trade_link
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Visit

pages = Pages()

_TERMS = "starts_at ends_at peak_mw availability_price utilisation_price"


@pages.page("/curtailment/trades", "Curtailment trades", menu=MENU)
def trades(visit: Visit) -> Response[Any]:
    found = day_table(
        visit,
        "trades",
        f"trade day constraint buyer_resource seller_resource {_TERMS} status",
        filters="day constraint status",
        search=True,
        links={"trade": partial(trade_link, visit)},
        newest_first=True,
    )
    return visit.show("curtailment/trades.html", trades=found)


@pages.page("/curtailment/trades/{trade:str}", "Curtailment trade")
def trade(visit: Visit) -> Response[Any]:
    row = visit.row("curtailment_trades", trade=visit.path["trade"])
    own = partial(day_table, visit, where={"trade": row["trade"]})
    return visit.show(
        "curtailment/trade.html",
        title=f"Trade {row['trade']}",
        trade=row,
        terms=own("trades", f"day constraint relief {_TERMS} baseline_mw status"),
        volumes=own("trade_volumes", "starts_at ends_at mw", name="volumes"),
        revisions=own("trade_revisions", "revised_at starts_at ends_at mw cause", name="lost"),
    )
