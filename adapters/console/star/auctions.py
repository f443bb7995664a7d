"""The calendar, an auction's terms with the operator's controls, and the published results."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from litestar import Response

from gatebook.adapters.console import charts
from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.shared.auctions import show_auction
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.messages import OVERSEERS
from gatebook.domain.star.products import Need, Reserve, Segment, Tariff
from gatebook.domain.star.state import StarStage
from gatebook.projections.views import SEALED

pages = Pages()

LABELS = {
    "price": "Price (€/MW/h)",
    "tariff": "Tariff period",
    "gate_at": "Gate closes",
    "first_day": "Delivery from",
    "last_day": "Delivery to",
}
CHARTED_PERIODS = 52
_OVER = (StarStage.ENDED, StarStage.CANCELLED)


def chosen_auction(visit: Visit) -> Row | None:
    """The one that the address names, or else the next to close, or else the latest."""
    if name := visit.query.get("auction"):
        return visit.row("star_auctions", auction=name)
    soonest = visit.rows("star_auctions", limit=1, stage=StarStage.OPEN)
    return next(iter(soonest or visit.rows("star_auctions", limit=1, descending=True)), None)


def auction_listing(visit: Visit, view: str, auction: Row, columns: str, **options: Any) -> object:
    where = {"auction": auction["auction"]}
    options = {"labels": LABELS} | options
    return listing(visit, view, columns, where=where, name=view, **options)


@pages.page("/star/calendar", "Auction calendar", menu="STAR")
def calendar(visit: Visit) -> Response[Any]:
    page = "/star/offers" if visit.user.role in SEALED.own_rows else "/star/auction"
    auctions = listing(
        visit,
        "star_auctions",
        "auction round first_day last_day gate_at stage",
        filters="stage",
        labels=LABELS,
        links={"auction": lambda row: visit.url(page, auction=row["auction"])},
        newest_first=True,
    )
    return visit.show("star/calendar.html", auctions=auctions)


@pages.page("/star/auction", "Auction")
def auction_terms(visit: Visit) -> Response[Any]:
    if not (auction := chosen_auction(visit)):
        return calendar(visit)
    name = auction["auction"]
    return show_auction(
        visit,
        "auction",
        auction,
        is_over=auction["stage"] in _OVER,
        needs=[each for each in Need if each.segment == auction["segment"]],
        tariffs=list(Tariff),
        demand=visit.rows("star_demand", auction=name),
        weights=visit.rows("star_fcr_weights", auction=name),
        shortfalls=visit.rows("star_shortfalls", auction=name),
        results=auction_listing(visit, "star_results", auction, "product tariff mw price"),
        **(_oversight(visit, auction) if visit.user.role in OVERSEERS else {}),
    )


def _oversight(visit: Visit, auction: Row) -> dict[str, Any]:
    def overview(row: Row) -> str:
        return visit.url("/star/offers", auction=row["auction"], supplier=row["organisation"])

    links, parts = (
        {"organisation": overview},
        "organisation offer product tariff offered_mw mw price",
    )
    return {
        "bidders": auction_listing(
            visit, "star_bidders", auction, "organisation offers saved_at", links=links
        ),
        "selections": visit.rows("star_selections", auction=auction["auction"]),
        "selected": auction_listing(visit, "star_selected_offers", auction, parts, links=links),
    }


@pages.page("/star/results", "Volumes and prices", menu="STAR")
def results(visit: Visit) -> Response[Any]:
    def table(view: str, columns: str, **labels: str) -> object:
        links = {"auction": lambda row: visit.url("/star/auction", auction=row["auction"])}
        shown = f"auction first_day {columns}"
        options: dict[str, Any] = {"labels": LABELS | labels, "links": links, "name": view}
        return listing(visit, view, shown, newest_first=True, size=20, **options)

    tariff = Tariff.OFF_PEAK if visit.query.get("tariff") == Tariff.OFF_PEAK else Tariff.PEAK
    published = visit.rows("star_results", descending=True, tariff=tariff)[::-1]
    figures = {segment: _charts(published, segment) for segment in Segment}
    return visit.show(
        "star/results.html",
        tariff=tariff,
        figures={segment: pair for segment, pair in figures.items() if pair},
        results=table("star_results", "product tariff mw price", price="Average price (€/MW/h)"),
        demand=table("star_demand", "product tariff mw"),
        awards=table("star_awards", "award organisation offer product tariff mw price"),
        charts=bool(published),
    )


def _charts(published: list[Row], segment: Segment) -> list[charts.Figure]:
    """A period's two rounds count together, each by its volume."""
    rounds: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    own = [row for row in published if Reserve(row["product"]).segment is segment]
    for row in own:
        rounds[row["product"]][row["period"]].append(row)
    periods = list(dict.fromkeys(row["period"] for row in own))[-CHARTED_PERIODS:]
    volumes, prices = [], []
    for product, by_period in rounds.items():
        each = [by_period[period] for period in periods]
        volumes.append(charts.bars(product, periods, [_volume(rows) for rows in each]))
        prices.append(charts.levels(product, periods, [_average(rows) for rows in each]))
    figures = [charts.figure(volumes, "", "MW"), charts.figure(prices, "", "€/MW/h")]
    return figures if own else []


def _volume(rows: list[Row]) -> Decimal:
    return sum((row["mw"] for row in rows), Decimal(0))


def _average(rows: list[Row]) -> Decimal | None:
    return round(sum(row["mw"] * row["price"] for row in rows) / _volume(rows), 2) if rows else None
