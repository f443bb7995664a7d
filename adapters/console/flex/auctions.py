"""Stations and auctions on their maps, creating an auction, and bidding."""

from typing import Any

from litestar import Response

from gatebook.adapters.console import words
from gatebook.adapters.console.flex.market_charts import map_of
from gatebook.adapters.console.flex.tables import LABELS, priced_labels, sorted_listing
from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.flex.state import BuyerLevel, FlexStage
from gatebook.domain.flex.terms import WEEK
from gatebook.domain.messages import OVERSEERS, Role
from gatebook.projections.flex.bids import BidStatus

pages = Pages()

MENU = "Flexibility"
BID_READERS = (*OVERSEERS, Role.PARTICIPANT)


def buyer_level(visit: Visit) -> str | None:
    """That of the user's organisation, if the user acts for a buyer."""
    own = visit.rows("flex_buyers", organisation=visit.user.organisation)
    return own[0]["level"] if own and visit.user.role is Role.NETWORK else None


@pages.page("/flex/auctions", "Auctions map", menu=MENU)
def auctions(visit: Visit) -> Response[Any]:
    table, rows = sorted_listing(
        visit,
        "flex_auctions",
        "auction direction area offering mw first_day last_day window_starts window_ends stage",
        "auction area mw first_day gate_at",
        filters="stage direction station",
        labels=LABELS,
        links={"auction": lambda row: visit.url("/flex/auction", auction=row["auction"])},
        newest_first=True,
    )
    stage = visit.query.get("stage") or FlexStage.OPEN
    by_station: dict[str, list[Row]] = {}
    for row in rows:
        if row["station"] and row["stage"] == stage:
            by_station.setdefault(row["station"], []).append(row)
    places = [own[0] | {"mw": sum(row["mw"] for row in own)} for own in by_station.values()]
    labels = [
        f"{own[0]['area']}: {', '.join(row['auction'] for row in own[:5])}"
        + (f" and {len(own) - 5} more" if len(own) > 5 else "")
        for own in by_station.values()
    ]
    return visit.show(
        "flex/auctions.html",
        table=table,
        stage=words.plain(stage),
        map=map_of("Auctions", places, labels, "mw") if places else None,
        charts=bool(places),
    )


@pages.page("/flex/create-auction", "Create auction", (Role.NETWORK,), menu=MENU)
def create_auction(visit: Visit) -> Response[Any]:
    areas = sorted(visit.rows("flex_stations", limit=None), key=lambda row: row["name"])
    own = visit.rows("flex_auctions", limit=1, descending=True, buyer=visit.user.organisation)
    return visit.show(
        "flex/create_auction.html",
        level=buyer_level(visit),
        areas=[(row["station"], row["name"]) for row in areas],
        week=WEEK,
        latest=next(iter(own), None),
    )


@pages.page("/flex/auction", "Auction")
def auction_page(visit: Visit) -> Response[Any]:
    if not (name := visit.query.get("auction")):
        return auctions(visit)
    auction, role = visit.row("flex_auctions", auction=name), visit.user.role
    where, context = {"auction": name}, dict[str, object]()
    if role is Role.PARTICIPANT:
        context = {
            "bid": next(iter(visit.rows("flex_bids", auction=name)), None),
            "backing": next(iter(visit.rows("flex_qualifying_capacity", auction=name)), None),
            "sites": listing(
                visit, "flex_qualifying_sites", "site kind name region capacity_mw", where=where
            ),
        }
    elif role in OVERSEERS:
        shown = "organisation mw price submitted_at status reason"
        labels = priced_labels(auction)
        context = {"bids": listing(visit, "flex_bids", shown, where=where, labels=labels)}
    is_bidding = role is Role.PARTICIPANT and auction["stage"] == FlexStage.OPEN
    title = f"{'Bidding: auction' if is_bidding else 'Auction'} {name}"
    return visit.show("flex/auction.html", title=title, auction=auction, **context)


@pages.page("/flex/bids", "Active bids", BID_READERS, menu=MENU)
def active_bids(visit: Visit) -> Response[Any]:
    bids = visit.rows("flex_bids", status=BidStatus.ACTIVE)
    still_open = {row["auction"]: row for row in visit.rows("flex_auctions", stage=FlexStage.OPEN)}
    return visit.show("flex/bids.html", bids=[(bid, still_open[bid["auction"]]) for bid in bids])


@pages.page("/flex/stations", "Stations", menu=MENU)
def stations(visit: Visit) -> Response[Any]:
    table, rows = sorted_listing(
        visit,
        "flex_stations",
        "station name voltage capacity_mw latitude longitude radius_metres",
        "station name voltage capacity_mw",
        labels={"station": "Station ID", "radius_metres": "Radius (m)"},
        links={"station": lambda row: visit.url("/flex/auctions", station=row["station"])},
    )
    labels = [f"{row['name']} ({row['station']}), {row['capacity_mw']} MW" for row in rows]
    is_local_buyer = buyer_level(visit) == BuyerLevel.DISTRIBUTION
    return visit.show(
        "flex/stations.html",
        table=table,
        map=map_of("Stations", rows, labels, "capacity_mw") if rows else None,
        is_local_buyer=is_local_buyer,
        registers=is_local_buyer or visit.user.role is Role.OPERATOR,
        charts=bool(rows),
    )
