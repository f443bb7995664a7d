"""STAR's offer report as a file."""

from typing import get_args

from litestar import get

from gatebook.adapters.http.api.requests import ApiRequest, Reply, backend_of, bearer, parameters
from gatebook.adapters.http.downloads import check_format, download
from gatebook.adapters.offer_report import SCOPE, Report, Scope, write_report
from gatebook.adapters.statements import FileFormat
from gatebook.projections.kinds import INTEGER
from gatebook.projections.selection import BAD_FILTER


@get("/star/offer-report", sync_to_thread=True)
def offer_report(request: ApiRequest) -> Reply:
    user, given = bearer(request).user, parameters(request, [*SCOPE, "seq", "format"])
    extension = given.get("format", "json")
    check_format(extension, *get_args(FileFormat))
    scope = Scope(*(given.get(name, "") for name in SCOPE))
    report = Report(backend_of(request).views, user, scope, _entry(given.get("seq")), extension)
    return download(report.name, extension, lambda file: write_report(file, report))


def _entry(text: str | None) -> int | None:
    try:
        return int(text) if text else None
    except ValueError:
        raise BAD_FILTER(column="seq", expected=INTEGER.expected, value=repr(text)[:80]) from None


HANDLERS = [offer_report]
