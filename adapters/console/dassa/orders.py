"""An organisation's orders: what became of each, and amending or cancelling the open ones."""

from decimal import Decimal
from typing import Any

from litestar import Response

from gatebook.adapters.console import words
from gatebook.adapters.console.dassa.focus import TRADERS, WATCHERS, Focus
from gatebook.adapters.console.forms import own_path
from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.refusals import Ground, RefusedError

pages = Pages()

NOTHING_CHANGED = Ground("nothing_changed", "Change the price or the volume to amend an order.")

_ENDS = {
    "by_operator": "Cancelled by the operator",
    "unfilled": "Rest cancelled",
    "killed": "Could not fill",
    "self_trade": "Met own order",
    "expired": "Expired",
    "gate_closed": "Book closed",
    "uncovered": "No longer covered",
    "suspended": "Suspended",
    "disconnected": "Connection lost",
}
"""How an order ended, if its owner did not cancel it."""
_WHY_CANCELLED = {
    "unfilled": "it could not trade at once",
    "killed": "the whole order could not trade at once",
    "self_trade": "it would have traded with your own order",
}


@pages.page("/orders", "Orders", WATCHERS, menu="Trading")
def orders(visit: Visit) -> Response[Any]:
    def book(row: Row) -> str:
        names = ("day", "period", "service", "quality", "unit")
        return visit.url("/trade", **{name: row[name] for name in names})

    table = listing(
        visit,
        "orders",
        "placed_at unit day period service side price mw filled_mw status",
        filters="status side day service unit",
        labels={"day": "Delivery day"},
        links={"service": book},
        newest_first=True,
        size=25,
    )
    table.headings[3] = table.headings[3]._replace(style="")
    focus = Focus(visit, "published")
    for row, cells in table.rows:
        placed, unit, _, period, service, *_, status = cells
        fuller = {
            0: placed._replace(style=""),
            1: unit._replace(style="when"),
            3: period._replace(text=focus.span(row, row["period"], row["period"]), style="when"),
            4: service._replace(text=f"{row['quality']} {row['service']}".strip()),
            9: status._replace(text=_ENDS.get(row["reason"], status.text)),
        }
        cells[:] = [fuller.get(place, cell) for place, cell in enumerate(cells)]
    any_open = bool(visit.rows("orders", status="open", limit=1))
    return visit.show(
        "dassa/orders.html", focus=focus, orders=table, any_open=any_open, amending=amending(visit)
    )


def amending(visit: Visit) -> Row | None:
    """The open order that the address asks to amend."""
    if visit.user.role not in TRADERS or not visit.query.get("amend"):
        return None
    try:
        return visit.row("orders", order=visit.query["amend"], status="open")
    except RefusedError:
        return None


@pages.action("/orders/amend", TRADERS)
def amend(visit: Visit) -> Done:
    """Only what was changed is sent, so a new price does not bring back volume that has filled."""
    given = visit.fields("price", "mw")
    changes = {name: value for name, value in given.items() if value != visit.field(f"was_{name}")}
    if not changes:
        raise NOTHING_CHANGED()
    order = visit.field("order")
    answer = visit.send("dassa.amend_order", order=order, **changes)
    amended = visit.rows("orders", order=order, limit=1, descending=True)
    now = outcome(visit, amended, answer.seq) if visit.seq >= (answer.seq or 0) else ""
    return Done(f"The order is amended. {now}", own_path(visit.field("then")))


@pages.action("/orders/cancel", TRADERS)
def cancel(visit: Visit) -> Done:
    visit.send("dassa.cancel_order", order=visit.field("order"))
    return Done("The order is cancelled.")


@pages.action("/orders/cancel-all", TRADERS)
def cancel_all(visit: Visit) -> Done:
    answer = visit.send("dassa.cancel_all", **visit.fields("unit", "service", "side"))
    if not answer.events and not answer.truncated:
        return Done("No such order was open.")
    return Done("Those orders are cancelled.")


def outcome(visit: Visit, placed: list[Row], seq: int | None) -> str:
    """What the entry did with these orders, which are alike but for their periods."""
    side, ids = placed[0]["side"], {order["order"] for order in placed}
    trades = [t for t in visit.rows("trades", seq=seq, limit=None) if t[f"{side}er_order"] in ids]
    said = [f"Across {len(placed)} periods:"] if len(placed) > 1 else []
    if trades:
        mw, prices = sum(t["mw"] for t in trades), sorted({t["price"] for t in trades})
        ends = " to ".join(f"€{words.number(p)}" for p in dict.fromkeys((prices[0], prices[-1])))
        said.append(f"{'Bought' if side == 'buy' else 'Sold'} {_mw(mw)} at {ends} per MW.")
    else:
        said.append("Nothing traded.")
    if open_mw := sum(order["open_mw"] for order in placed):
        price = words.number(placed[0]["price"])
        said.append(f"{_mw(open_mw)} is on the book to {side} at €{price} per MW.")
    for reason in dict.fromkeys(order["reason"] for order in placed if order["reason"]):
        mw = sum(o["mw"] - o["filled_mw"] for o in placed if o["reason"] == reason)
        why = _WHY_CANCELLED.get(reason) or words.plain(reason).lower()
        said.append(f"{_mw(mw)} was cancelled: {why}.")
    return " ".join(said)


def _mw(volume: Decimal | int) -> str:
    return f"{words.number(Decimal(volume).normalize())} MW"
