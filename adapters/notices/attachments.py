"""A notice that links to a document is mailed with it, made afresh from the views."""

from collections.abc import Callable
from io import BytesIO
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

from gatebook.adapters.offer_report import Report, Scope, write_report
from gatebook.adapters.vault.outbox import Letter
from gatebook.projections.queries import Views
from gatebook.projections.star.notices import REPORT


class Attachment(NamedTuple):
    name: str
    pdf: bytes


def _offer_report(views: Views, parameters: dict[str, str], seq: int) -> Attachment:
    report = Report(views, None, Scope(parameters["auction"], parameters["supplier"]), seq, "pdf")
    write_report(stream := BytesIO(), report)
    return Attachment(f"{report.name}.pdf", stream.getvalue())


_DOCUMENTS: dict[str, Callable[[Views, dict[str, str], int], Attachment]] = {
    REPORT.link: _offer_report,
}
"""By the path of the link, which only a projection writes."""


def attachment_for(views: Views, letter: Letter) -> Attachment | None:
    link = urlsplit(letter.link)
    make = _DOCUMENTS.get(link.path)
    return make(views, dict(parse_qsl(link.query)), letter.seq) if make else None
