"""Any listing, whole, as CSV or xlsx."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Visit
from gatebook.adapters.http.downloads import download_view

pages = Pages()


@pages.page("/download/{view:str}", "Download")
def download(visit: Visit) -> Response[Any]:
    """A filter is `where.COLUMN`. An address drops empty values, so `-` stands for one."""
    filters = {
        name.removeprefix("where."): "" if value == "-" else value
        for name, value in visit.query.items()
        if name.startswith("where.")
    }
    query = visit.ask(visit.path["view"], filters, search=visit.query.get("search", ""))
    return download_view(visit.backend.views, query, visit.user, visit.query.get("format", "csv"))
