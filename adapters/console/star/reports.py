"""Offer reports by date range, on a page and as files."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.shared.auctions import OFFER_READERS
from gatebook.adapters.console.visit import Visit
from gatebook.adapters.http.downloads import check_format, download
from gatebook.adapters.offer_report import SCOPE, Report, Scope, cells, write_report
from gatebook.projections.star.lines import SLOTS
from gatebook.projections.star.notices import REPORT

pages = Pages()


def _scope(visit: Visit) -> Scope:
    return Scope(*(visit.query.get(name, "").strip() for name in SCOPE))


@pages.page("/star/reports", "Offer reports", OFFER_READERS, menu="STAR")
def reports(visit: Visit) -> Response[Any]:
    scope = _scope(visit)
    offers = listing(visit, "star_offers", "offer", where=scope.filters)
    rows = [row for row, _ in offers.rows]
    slots = {slot: title for slot, title in SLOTS.items() if any(r[f"{slot}_mw"] for r in rows)}
    return visit.show(
        "star/reports.html", scope=scope, offers=offers, rows=rows, slots=slots, cells=cells
    )


@pages.page(REPORT.link, "Offer report", OFFER_READERS)
def report_file(visit: Visit) -> Response[Any]:
    extension = visit.query.get("format", "pdf")
    check_format(extension, "pdf", "csv", "xlsx")
    report = Report(visit.backend.views, visit.user, _scope(visit), visit.seq, extension)
    return download(report.name, extension, lambda file: write_report(file, report))
