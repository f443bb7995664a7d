"""Any listing, whole, as CSV or xlsx."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.listings import filters_in
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Visit
from gatebook.adapters.http.downloads import download_view

pages = Pages()


@pages.page("/download/{view:str}", "Download")
def download(visit: Visit) -> Response[Any]:
    filters = filters_in(visit)
    query = visit.ask(visit.path["view"], filters, search=visit.query.get("search", ""))
    return download_view(visit.backend.views, query, visit.user, visit.query.get("format", "csv"))
