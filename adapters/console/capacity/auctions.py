"""Primary auctions: the list, announcing one, its information pack, offers and results."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.capacity import auction_charts
from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.shared.auctions import OFFER_READERS, show_auction
from gatebook.adapters.console.shared.rules import in_force
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.capacity.auction.announcements import BEFORE_OFFERS
from gatebook.domain.capacity.auction.timetable import ANNULLABLE
from gatebook.domain.capacity.messages import MARKET
from gatebook.domain.messages import OVERSEERS, Role

pages = Pages()


_TIMES = {
    "applications_close_at": "Applications close",
    "provisional_at": "Provisional qualification",
    "submission_at": "Qualification goes to the regulator",
    "final_at": "Final qualification",
    "offers_open_at": "Offers open",
    "gate_at": "Gate closes",
    "results_at": "Results",
    "security_at": "Performance security due",
}
_YEARLY = "(€/MW/year)"


def _auction(visit: Visit) -> Row | None:
    """The one that the address names, or else the latest."""
    if name := visit.query.get("auction"):
        return visit.row("capacity_auctions", auction=name)
    return next(iter(visit.rows("capacity_auctions", limit=1, descending=True)), None)


@pages.page("/capacity/auctions", "Capacity auctions", menu="Capacity")
def auctions(visit: Visit) -> Response[Any]:
    table = listing(
        visit,
        "capacity_auctions",
        "auction year stage applications_close_at offers_open_at gate_at results_at",
        labels=_TIMES | {"year": "Year from October"},
        links={"auction": lambda row: visit.url("/capacity/auction", auction=row["auction"])},
        newest_first=True,
    )
    results = listing(
        visit,
        "capacity_auction_results",
        "auction mw price average_price units_offering units_awarded",
        labels={"price": f"Price {_YEARLY}", "average_price": f"Average paid {_YEARLY}"},
        links={"auction": lambda row: visit.url("/capacity/results", auction=row["auction"])},
        newest_first=True,
        name="results",
    )
    return visit.show("capacity/auctions.html", auctions=table, results=results)


@pages.page("/capacity/announce", "Announce an auction", (Role.OPERATOR,))
def announce(visit: Visit) -> Response[Any]:
    names = (row["rule"] for row in visit.rows("capacity_rules", from_day=in_force(visit, MARKET)))
    areas = [
        n.removeprefix("areas.").removesuffix(".within") for n in names if n.startswith("areas.")
    ]
    return visit.show("capacity/announce.html", times=_TIMES, areas=areas)


@pages.page("/capacity/auction", "Information pack")
def information_pack(visit: Visit) -> Response[Any]:
    if not (auction := _auction(visit)):
        return auctions(visit)
    demand = visit.rows("capacity_demand_curves", auction=auction["auction"])
    return show_auction(
        visit,
        "auction",
        auction,
        times=_TIMES,
        demand=demand,
        chart=auction_charts.demand_chart(demand),
        constraints=visit.rows("capacity_constraints", auction=auction["auction"]),
        revisable=auction["stage"] in BEFORE_OFFERS,
        annullable=auction["stage"] in ANNULLABLE,
        charts=True,
    )


@pages.page("/capacity/offers", "Offers", OFFER_READERS)
def offers(visit: Visit) -> Response[Any]:
    if not (auction := _auction(visit)):
        return auctions(visit)
    name = auction["auction"]
    units = listing(
        visit,
        "capacity_offer_limits",
        "unit area currency must_offer_mw existing_mw new_mw most_years offered_mw",
        where={"auction": name},
        labels={"most_years": "Longest (years)"},
        links={"unit": lambda row: visit.url("/capacity/offers", auction=name, unit=row["unit"])},
    )
    wanted = visit.query.get("unit") or next((row["unit"] for row, _ in units.rows), None)
    own = {"auction": name, "unit": wanted}
    chosen = {}
    if wanted:
        chosen = {
            "unit": visit.row("capacity_offer_limits", **own),
            "caps": visit.rows("capacity_offer_caps", auction=name, unit=wanted),
            "steps": visit.rows("capacity_offers", auction=name, unit=wanted),
        }
    return show_auction(visit, "offers", auction, units=units, chosen=chosen)


@pages.page("/capacity/results", "Results")
def results(visit: Visit) -> Response[Any]:
    if not (auction := _auction(visit)):
        return auctions(visit)
    name, role = auction["auction"], visit.user.role

    def first(view: str) -> Row | None:
        return next(iter(visit.rows(view, limit=1, auction=name)), None)

    def every(view: str) -> list[Row]:
        return visit.rows(view, limit=None, auction=name)

    published = first("capacity_auction_results")
    clearing = first("capacity_clearings") if role in OVERSEERS else None
    own = first("capacity_provisional_results") if role is Role.PARTICIPANT else None
    demand, chart = every("capacity_demand_curves"), None
    if clearing:
        chart = auction_charts.stack_chart(demand, every("capacity_stack"), clearing["price"])
    elif published:
        awarded = every("capacity_auction_awards")
        chart = auction_charts.awards_chart(demand, awarded, published["price"])

    def table(view: str, columns: str) -> object:
        labels = {"price": f"Paid {_YEARLY}", "offer_price": f"Offer {_YEARLY}"}
        labels |= {"mw": "Cleared (MW)"}
        return listing(visit, view, columns, where={"auction": name}, labels=labels, name=view)

    stacked = "unit step area offer_price offered_mw flexible new years mw price constrained_on"
    return show_auction(
        visit,
        "auction_results",
        auction,
        published=published,
        clearing=clearing,
        summary=published or clearing or own,
        provisional=clearing or own,
        chart=chart,
        stack=(clearing or own) and table("capacity_stack", stacked),
        awards=table("capacity_auction_awards", "unit step mw price new years constrained_on"),
        entrants=table("capacity_auction_units", "unit net_existing_mw net_new_mw opted_out"),
        constraints=[row for row in every("capacity_constraints") if row["mw"]],
        charts=bool(chart),
    )
