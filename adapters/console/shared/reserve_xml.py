"""A market's page for sending a bid document, and for fetching results as one."""

from base64 import b64encode
from typing import Any

from litestar import Response

from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Visit
from gatebook.adapters.http.downloads import download
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.reserve_xml.exchange import ROLES, own_results, submit

TITLE = "XML documents"


def xml_pages(market: str, menu: str, view: str, column: str, stage: str) -> Pages:
    """The auctions that have results are in that column of the view, at that stage."""
    pages, path = Pages(), f"/{market}/xml"

    @pages.page(path, TITLE, ROLES, menu=menu)
    def documents(visit: Visit) -> Response[Any]:
        return show(visit)

    def show(visit: Visit, **answer: Any) -> Response[Any]:
        auctions = [str(row[column]) for row in visit.rows(view, stage=stage)][::-1]
        context = {"title": TITLE, "path": path, "auctions": auctions, **answer}
        return visit.show("shared/reserve_xml.html", **context)

    @pages.action(f"{path}/bids", ROLES, upload=True)
    def send(visit: Visit) -> Response[Any]:
        if "document" not in visit.files:
            raise UnusableError("Choose a file to upload.")
        client, content = visit.backend.client(visit.user), visit.files["document"].content
        answer = visit.backend.wait(submit(client, market, content))
        visit.read_afresh()
        # The forms under the answer must lead back to the page, and not to this action.
        visit.location = path
        return show(visit, reasons=answer.reasons, encoded=b64encode(answer.xml).decode())

    @pages.action(f"{path}/results", ROLES)
    def results(visit: Visit) -> Response[Any]:
        client, auction = visit.backend.client(visit.user), visit.field("auction")
        content = visit.backend.wait(own_results(client, market, auction))
        return download(f"results-{auction}", "xml", lambda file: file.write(content))

    return pages
