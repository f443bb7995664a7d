"""A market's billing cycles and their runs. DASSA has a calendar, and a page, of its own."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Visit
from gatebook.domain.messages import OVERSEERS, Role
from gatebook.domain.venue import MARKETS
from gatebook.projections.wording import wording_of

pages = Pages()

_LABELS = {"first_day": "From", "last_day": "To", "settles_at": "Final run due"}
_LABELS |= {"closes_at": "Corrections close"}


@pages.page("/billing", "Billing cycles", (*OVERSEERS, Role.SETTLEMENT), menu="Settlement")
def billing(visit: Visit) -> Response[Any]:
    billed = [name for name in MARKETS if visit.rows("billing_cycles", market=name, limit=1)]
    asked = visit.query.get("market")
    market = asked if asked in billed else next(iter(billed), None)
    if market is None:
        return visit.show("shared/billing.html", markets=[])
    scope = "" if visit.rows("billing_cycles", market=market, scope="", limit=1) else "scope"
    cycles = listing(
        visit,
        "billing_cycles",
        f"{scope} first_day last_day settles_at runs closes_at closed",
        where={"market": market},
        labels=_LABELS,
        newest_first=True,
        name="cycles",
        size=15,
    )
    runs = listing(
        visit,
        "runs",
        f"run {scope} kind first_day last_day status starts_at finished_at statements",
        where={"market": market},
        labels=_LABELS,
        links={"statements": lambda row: visit.url("/statements", run=row["run"])},
        newest_first=True,
        name="runs",
        size=15,
    )
    missing = listing(
        visit,
        "missing_data",
        "day organisation unit service what lines",
        where={"market": market},
        labels={"organisation": "Participant", "what": "Missing"},
        name="missing",
        size=15,
    )
    return visit.show(
        "shared/billing.html",
        missing=missing,
        markets=[(name, wording_of(name).title) for name in billed],
        market=market,
        cycles=cycles,
        runs=runs,
    )
