"""The register's trades, and the obligations that follow from it."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.period_times import with_period_times
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.messages import Role

pages = Pages()

_LABELS = {"day": "Delivery day", "organisation": "Participant"}


@pages.page("/trades", "Trades", menu="Settlement")
def trades(visit: Visit) -> Response[Any]:
    def explained(row: Row) -> str:
        return visit.url(f"/explain/{row['trade']}")

    table = listing(
        visit,
        "trades",
        "trade at kind day period service quality seller_unit buyer_unit mw price payment",
        filters="day period service kind recalled",
        search=True,
        labels=_LABELS | {"payment": "Buyer owes (€)"},
        links={"trade": explained, "payment": explained},
        codes="quality",
        newest_first=True,
    )
    return visit.show("dassa/trades.html", table=with_period_times(visit, table))


@pages.page("/obligations", "Obligations", menu="Settlement")
def obligations(visit: Visit) -> Response[Any]:
    """A day shows its outcomes once it is settled, and until then what is owed."""
    days = [auction["day"] for auction in visit.rows("auctions", stage="published")]
    day = visit.query.get("day") or next(reversed(days), "")
    owner, where = _owner(visit), {"day": day} if day else {}
    shown, filters = f"period service quality unit {owner}", f"period service unit {owner}"
    settled = day in days and bool(visit.rows("outcomes", day=day, limit=1))
    if settled and visit.query.get("show") != "owed":
        table = listing(
            visit,
            "outcomes",
            f"{shown} outcome reason mw",
            where=where,
            filters=f"{filters} outcome",
            labels=_LABELS,
            links={"mw": lambda row: visit.url(f"/explain/{row['line']}")},
            codes="quality outcome reason",
        )
        outcomes = ("confirmed", "lapsed", "unresolved")
        table.filters[-1] = table.filters[-1]._replace(choices=outcomes)
    else:
        table = listing(
            visit,
            "obligations",
            f"{shown} mw clearing_price payment",
            where=where,
            filters=filters,
            labels=_LABELS | {"payment": "Paid if provided (€)"},
            links={
                "mw": lambda row: visit.url("/register", **_place(row)),
                "clearing_price": lambda row: _results(visit, row),
            },
            codes="quality",
        )
    return visit.show(
        "dassa/obligations.html", table=with_period_times(visit, table), day=day, settled=settled
    )


def _owner(visit: Visit) -> str:
    return "" if visit.user.role is Role.PARTICIPANT else "organisation"


def _place(row: Row) -> Row:
    return {name: row[name] for name in ("day", "period", "service", "unit")}


def _results(visit: Visit, row: Row) -> str:
    return visit.url("/results", day=row["day"], service=row["service"], period=row["period"])
