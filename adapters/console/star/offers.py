"""The auction overview: one supplier's offers, its breaches and its chat."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.shared.auctions import OFFER_READERS, show_auction
from gatebook.adapters.console.star import grid
from gatebook.adapters.console.star.auctions import calendar, chosen_auction
from gatebook.adapters.console.visit import Row, Visit, whole_number
from gatebook.adapters.offer_report import cells
from gatebook.domain.messages import OVERSEERS
from gatebook.domain.star.state import StarStage
from gatebook.domain.star.submissions import SaveOffers

pages = Pages()

OFFERS_A_PAGE = 50
MESSAGES_SHOWN = 50


def _suppliers(visit: Visit, auction: Row) -> list[str]:
    """Those with offers come first."""
    if visit.user.role not in OVERSEERS:
        return [visit.user.organisation]
    rows = visit.rows("star_bidders", auction=auction["auction"]) + visit.rows("star_contracts")
    return list(dict.fromkeys(row["organisation"] for row in rows))


def _messages(visit: Visit, period: str, supplier: str) -> list[Row]:
    filters = {"period": period, "organisation": supplier}
    return visit.rows("star_chat", limit=MESSAGES_SHOWN, descending=True, **filters)


@pages.page("/star/offers", "Auction overview", OFFER_READERS, menu="STAR")
def overview(visit: Visit) -> Response[Any]:
    if not (auction := chosen_auction(visit)):
        return calendar(visit)
    suppliers, wanted = _suppliers(visit, auction), visit.query.get("supplier", "")
    supplier = wanted if wanted in suppliers else next(iter(suppliers), "")
    own = {"auction": auction["auction"], "organisation": supplier}
    offers = visit.rows("star_offers", **own)
    last_page = max(1, -(-len(offers) // OFFERS_A_PAGE))
    page = min(max(1, whole_number(visit.query.get("page", "1"), "The page")), last_page)
    shown = offers[(page - 1) * OFFERS_A_PAGE :][:OFFERS_A_PAGE]
    contract = visit.rows("star_contracts", organisation=supplier)
    is_open = auction["stage"] == StarStage.OPEN and not visit.moment
    return show_auction(
        visit,
        "offers",
        auction,
        auctions=[row["auction"] for row in visit.rows("star_auctions", descending=True)],
        suppliers=suppliers,
        supplier=supplier,
        own=own,
        statuses=[offer["status"] for offer in offers],
        grid=grid.Grid(auction["segment"], contract, shown),
        editable=is_open and visit.user.role in SaveOffers.roles,
        page=page,
        last_page=last_page,
        cells=cells,
        breaches=visit.rows("star_breaches", **own),
        remedies={row["breach"]: _as_new(row) for row in visit.rows("star_remedies", **own)},
        messages=_messages(visit, auction["period"], supplier),
        reports=listing(
            visit,
            "star_offer_reports",
            "at occasion offers",
            where=own,
            newest_first=True,
            name="reports",
            size=5,
        ),
    )


def _as_new(remedy: Row) -> dict[str, str]:
    return {f"new.0.{name}": value for name, value in grid.cells_of(remedy).items() if value}


@pages.live("/star/chat", OFFER_READERS)
def chat(visit: Visit) -> Response[Any]:
    messages = _messages(visit, visit.query.get("period", ""), visit.query.get("supplier", ""))
    return visit.show("star/chat.html", messages=messages)


@pages.action("/star/offers/save", SaveOffers.roles)
def save(visit: Visit) -> Done:
    (lines, deleted), check = grid.changes(visit), bool(visit.field("check"))
    whose = visit.fields("auction", "organisation")
    visit.send("star.save_offers", offers=lines, delete=deleted, check=check, **whose)
    return Done("The offers are saved." + (" The validation has run." if check else ""))
