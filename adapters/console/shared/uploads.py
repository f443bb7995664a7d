"""Any kind of sheet that a venue takes: uploading one, and a blank one to fill in."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any, TypeVar

import msgspec
from litestar import Response

from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import NOT_FOUND, NOT_IN_THIS_VENUE, Visit
from gatebook.adapters.files.problems import SheetError
from gatebook.adapters.files.sources import ReadingOptions
from gatebook.adapters.http.downloads import download
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.sheets.catalogue import IMPORTABLE, KINDS
from gatebook.adapters.sheets.kinds import Choices, SheetKind
from gatebook.adapters.sheets.templates import FORMATS, commands_for, write_template
from gatebook.domain.messages import PEOPLE
from gatebook.domain.venue import NOT_PERMITTED

Kind = TypeVar("Kind", bound=SheetKind[Any])

pages = Pages()

_SENDERS = [role for role in PEOPLE if any(role in kind.roles for kind in IMPORTABLE.values())]
_FIELDS = {
    "--column": "Other headers",
    "--fill": "Missing values",
    "--translate": "Other words",
    "--decimal": "Decimal mark",
    "--date-order": "Date order",
    "--time-zone": "Time zone",
    "--repeated-hour": "Repeated hour",
    "--encoding": "Encoding",
    "--worksheet": "Worksheet",
    "--day": "Delivery day",
}
"""The form's label for each option that a reader's advice names by its flag."""
_FLAG = re.compile(rf"(?<![\w'-])({'|'.join(_FIELDS)})(?![\w-])")


@pages.action("/upload/{kind:str}", _SENDERS, upload=True)
def upload(visit: Visit) -> Done:
    kind = _kind(visit, IMPORTABLE)
    if visit.user.role not in kind.roles:
        raise NOT_PERMITTED(role=visit.user.role, what=f"a sheet of {kind.name}")
    if "sheet" not in visit.files:
        raise UnusableError("Choose a file to upload.")
    sheet, choices, backend = visit.files["sheet"], _choices(visit), visit.backend
    client = backend.client(visit.user)
    try:
        # A large sheet is read on this thread, where it holds up no other request.
        rows = kind.read(sheet, choices)
        _, seq, report = backend.wait(kind.take(client, rows, choices))
    except SheetError as error:
        raise SheetError(p._replace(cause=_reworded(p.cause)) for p in error.problems) from None
    except UnusableError as error:
        if _FLAG.search(str(error)):
            raise UnusableError(_reworded(str(error))) from None
        raise
    if seq is None:
        raise UnusableError(f"{sheet.name} has no rows to take.")
    visit.caught_up(seq)
    return Done(_reworded(report.in_words()) if report else f"Every row of {sheet.name} was taken.")


@pages.page("/templates", "Templates")
def templates(visit: Visit) -> Response[Any]:
    kinds = [kind for kind in KINDS.values() if not kind.market or kind.market in visit.markets]
    return visit.show("shared/templates.html", kinds=[(k.name, commands_for(k)) for k in kinds])


@pages.page("/template/{kind:str}", "Template")
def template(visit: Visit) -> Response[Any]:
    kind, extension = _kind(visit, KINDS), visit.query.get("format", "csv")
    if extension not in FORMATS:
        raise NOT_FOUND(what="such format")
    return download(kind.name, extension, lambda file: write_template(file, kind, extension))


def _kind(visit: Visit, among: Mapping[str, Kind]) -> Kind:
    if visit.path["kind"] not in among:
        raise NOT_FOUND(what="such kind of sheet")
    kind = among[visit.path["kind"]]
    if kind.market and kind.market not in visit.markets:
        raise NOT_IN_THIS_VENUE(market=kind.market)
    return kind


def _choices(visit: Visit) -> Choices:
    given = {"time_zone": visit.local.zone.key} | visit.fields(
        "decimal", "date_order", "time_zone", "repeated_hour", "encoding", "worksheet"
    )
    lists = {
        name: [line.strip() for line in visit.field(name).splitlines() if line.strip()]
        for name in ("column", "fill", "translate")
    }
    try:
        reading = msgspec.convert(given | lists, ReadingOptions)
        day = msgspec.convert(visit.field("day") or None, date | None)
    except msgspec.ValidationError as error:
        raise UnusableError(f"The day or a reading option cannot be used: {error}"[:300]) from None
    return Choices(reading, day, bool(visit.field("new_organisations")))


def _reworded(advice: str) -> str:
    return _FLAG.sub(lambda flag: f"“{_FIELDS[flag[0]]}”", advice)
