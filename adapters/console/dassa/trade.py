"""The trading screen: a live ladder beside an order ticket."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.dassa import ladder
from gatebook.adapters.console.dassa.delivery_days import named_periods
from gatebook.adapters.console.dassa.focus import TRADERS, WATCHERS, Focus
from gatebook.adapters.console.dassa.orders import amending, outcome
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import Row, Visit

pages = Pages()

_RECENT_TRADES = 8
_OPEN_ORDERS_SHOWN = 50


@pages.page("/trade", "Trade", WATCHERS, menu="Trading")
def trade(visit: Visit) -> Response[Any]:
    focus = Focus(visit, "published")
    if not focus.day:
        return visit.show("dassa/trade.html", focus=focus)
    room, order = ladder.room(focus), amending(visit)
    return visit.show("dassa/trade.html", room=room, amending=order, **_book(focus))


@pages.live("/trade/book", WATCHERS)
def book(visit: Visit) -> Response[Any]:
    focus = Focus(visit, "published")
    return visit.show("dassa/trade_book.html", **_book(focus)) if focus.day else Response("")


@pages.live("/trade/room", WATCHERS)
def room(visit: Visit) -> Response[Any]:
    focus = Focus(visit, "published")
    if not focus.day:
        return Response("")
    return visit.show("dassa/trade_room.html", focus=focus, room=ladder.room(focus))


def _book(focus: Focus) -> dict[str, Any]:
    visit, product = focus.visit, focus.product | {"period": focus.period}
    cleared = visit.rows("results", day=focus.day, period=focus.period, service=focus.service)
    standard = (row for row in cleared if (row["zone"], row["quality"]) == ("", focus.quality))
    sells, buys = ladder.depth(focus, "sell"), ladder.depth(focus, "buy")
    own = []
    if visit.user.role in TRADERS:
        own = visit.rows("orders", status="open", limit=_OPEN_ORDERS_SHOWN, **focus.product)
    return {
        "focus": focus,
        "address": product | {"unit": focus.unit},
        "traded": bool(cleared),
        "clearing_price": next((row["price"] for row in standard), None),
        "closes_at": focus.closes_at(focus.period, "trading"),
        "halts": [row for row in visit.rows("halts", resumed_at="") if _stops(row, product)],
        "sells": sells,
        "buys": buys,
        "deepest": max((level["mw"] for level in sells + buys), default=0),
        "tape": visit.rows("tape", limit=_RECENT_TRADES, descending=True, **product),
        "own": sorted(own, key=lambda order: order["period"]),
    }


def _stops(halt: Row, product: Row) -> bool:
    return all(halt[name] in (None, "", product[name]) for name in ("day", "period", "service"))


@pages.action("/trade/place", TRADERS)
def place(visit: Visit) -> Done:
    periods = named_periods(visit)
    terms = visit.fields("unit", "day", "service", "quality", "side", "price", "mw", "condition")
    # The form names the order, so sending it twice places it once.
    terms |= {"order": f"web-{visit.form_id[:12]}", "expires_at": visit.time_field("expires_at")}
    if len(periods) == 1:
        answer = visit.send("dassa.place_order", period=periods[0], **terms)
    else:
        answer = visit.send("dassa.place_orders", periods=periods, **terms)
    if visit.seq < (answer.seq or 0):
        return Done("The order was accepted. It will show under Orders shortly.")
    return Done(outcome(visit, visit.rows("orders", seq=answer.seq), answer.seq))
