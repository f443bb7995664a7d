"""Buyers and vetting, and a provider's units and meters."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.flex import market_charts
from gatebook.adapters.console.flex.auctions import MENU
from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Visit
from gatebook.domain.flex.places import SiteKind
from gatebook.domain.flex.state import Vetting
from gatebook.domain.messages import OVERSEERS, Role
from gatebook.domain.parties import OrganisationKind

pages = Pages()

SITE_READERS = (*OVERSEERS, Role.SETTLEMENT, Role.PARTICIPANT)
MOST_UNITS_CHARTED = 50


@pages.page("/flex/members", "Buyers and providers", menu=MENU)
def members(visit: Visit) -> Response[Any]:
    authorities = visit.rows("organisations", kind=OrganisationKind.AUTHORITY)
    return visit.show(
        "flex/members.html",
        buyers=listing(visit, "flex_buyers", "organisation level", name="buyers"),
        providers=listing(
            visit,
            "flex_providers",
            "organisation legal_name company_number qualifications applied_at stage finding",
            filters="" if visit.user.role is Role.PARTICIPANT else "stage",
        ),
        is_admitted=bool(visit.rows("flex_providers", limit=1, stage=Vetting.APPROVED)),
        authorities=[(row["organisation"], row["name"]) for row in authorities],
    )


@pages.page("/flex/sites", "Units and meters", SITE_READERS, menu=MENU)
def sites(visit: Visit) -> Response[Any]:
    """Counts and charts leave out a site whose end is set."""
    owner = visit.query.get("organisation") or None
    portfolios = visit.rows("flex_portfolios", organisation=owner)
    by_kind = {kind: [row for row in portfolios if row["kind"] == kind] for kind in SiteKind}
    units = visit.rows(
        "flex_sites", limit=MOST_UNITS_CHARTED, organisation=owner, kind=SiteKind.UNIT, last_day=""
    )
    whose = "" if visit.user.role is Role.PARTICIPANT else "organisation"
    table = listing(
        visit,
        "flex_sites",
        f"site {whose} kind name region latitude longitude consent import_mw export_mw"
        " from_day last_day",
        filters=f"{whose} kind consent",
        search=True,
        labels={"site": "MPRN or unit", "from_day": "Held from", "last_day": "Held to"},
    )
    meters = by_kind[SiteKind.METER]
    approved = visit.rows("flex_providers", stage=Vetting.APPROVED)
    return visit.show(
        "flex/sites.html",
        table=table,
        by_kind=by_kind,
        providers=[row["organisation"] for row in approved],
        capacities=market_charts.unit_capacities(units) if units else None,
        regions=market_charts.regions(meters) if meters else None,
        most_units=MOST_UNITS_CHARTED,
        charts=bool(portfolios),
    )
