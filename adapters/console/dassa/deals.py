"""Bilateral trades: proposing one, and answering another's proposal."""

from itertools import groupby
from typing import Any

from litestar import Response

from gatebook.adapters.console.dassa.delivery_days import named_periods, runs
from gatebook.adapters.console.dassa.focus import TRADERS, WATCHERS, Focus
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.refusals import Ground

pages = Pages()

NO_SIDE = Ground("no_side", "Say whether your unit buys or sells.")


@pages.page("/deals", "Bilateral trades", WATCHERS, menu="Trading")
def deals(visit: Visit) -> Response[Any]:
    focus = Focus(visit, "published")
    if not focus.day:
        return visit.show("dassa/deals.html", focus=focus)
    ended = [r for r in visit.rows("proposals", day=focus.day) if r["status"] != "waiting"]
    made = visit.rows("trades", day=focus.day, kind="bilateral")
    return visit.show(
        "dassa/deals.html",
        focus=focus,
        waiting=_whole(focus, visit.rows("proposals", status="waiting", limit=None)),
        ended=_whole(focus, ended)[::-1],
        made=runs(made, "seq seller_unit buyer_unit service quality mw price recalled"),
    )


def _whole(focus: Focus, rows: list[Row]) -> list[Row]:
    """A row for each proposal, where the view has one for each of its periods."""
    proposals = []
    for _, periods in groupby(rows, lambda row: row["proposal"]):
        spans = runs(list(periods), "proposal")
        text = ", ".join(focus.span(each, each["first"], each["last"]) for each in spans)
        proposals.append(spans[0] | {"periods": text})
    return proposals


@pages.action("/deals/propose", TRADERS)
def propose(visit: Visit) -> Done:
    own, other, side = visit.field("unit"), visit.field("other_unit"), visit.field("side")
    if side not in ("buy", "sell"):
        raise NO_SIDE()
    seller, buyer = (own, other) if side == "sell" else (other, own)
    terms = visit.fields("day", "service", "quality", "mw", "price")
    deal = terms | {"seller": seller, "buyer": buyer, "periods": named_periods(visit)}
    visit.send("dassa.propose_trade", deal=deal)
    if visit.rows("units", unit=own) and visit.rows("units", unit=other):
        return Done("Both units are yours, so the trade is made.")
    return Done("The trade is proposed, and waits for the other side to approve it.")


@pages.action("/deals/approve", TRADERS)
def approve(visit: Visit) -> Done:
    visit.send("dassa.approve_trade", proposal=visit.field("proposal"))
    return Done(f"Proposal {visit.field('proposal')} is approved, and the trade is made.")


@pages.action("/deals/decline", TRADERS)
def decline(visit: Visit) -> Done:
    proposal = visit.field("proposal")
    visit.send("dassa.decline_trade", proposal=proposal)
    own = visit.rows("proposals", proposal=proposal, proposer=visit.user.organisation, limit=1)
    return Done(f"Proposal {proposal} is {'withdrawn' if own else 'declined'}.")
