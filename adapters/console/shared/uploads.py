"""Any kind of sheet that a venue takes: uploading one, and a blank one to fill in."""

import re
from datetime import date
from io import BytesIO
from typing import Any

import msgspec
from litestar import Response

from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import NOT_FOUND, NOT_IN_THIS_VENUE, Visit
from gatebook.adapters.files.problems import SheetError
from gatebook.adapters.files.sources import ReadingOptions
from gatebook.adapters.files.writers import write_csv
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.sheets.catalogue import IMPORTABLE
from gatebook.adapters.sheets.kinds import Choices, Importable
from gatebook.adapters.tables import Table
from gatebook.domain.messages import PEOPLE
from gatebook.domain.venue import NOT_PERMITTED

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
    kind = _kind(visit)
    if visit.user.role not in kind.roles:
        raise NOT_PERMITTED(role=visit.user.role, what=f"a sheet of {kind.name}")
    if "sheet" not in visit.files:
        raise UnusableError("Choose a file to upload.")
    sheet, choices, backend = visit.files["sheet"], _choices(visit), visit.backend
    client = backend.client(visit.user)
    try:
        # A large sheet is read on this thread, where it holds up no other request.
        rows = kind.read(sheet, choices)
        entries, report = backend.wait(kind.take(client, rows, choices))
    except SheetError as error:
        raise SheetError(p._replace(cause=_reworded(p.cause)) for p in error.problems) from None
    except UnusableError as error:
        if _FLAG.search(str(error)):
            raise UnusableError(_reworded(str(error))) from None
        raise
    if not entries:
        raise UnusableError(f"{sheet.name} has no rows to take.")
    visit.caught_up(max(entries))
    return Done(report.in_words() if report else f"Every row of {sheet.name} was taken.")


@pages.page("/template/{kind:str}", "Template")
def template(visit: Visit) -> Response[Any]:
    layout, stream = _kind(visit).layout, BytesIO()
    write_csv(stream, Table(layout.name, [column.name for column in layout.columns], []))
    headers = {"Content-Disposition": f'attachment; filename="{layout.name}.csv"'}
    return Response(stream.getvalue(), media_type="text/csv", headers=headers)


def _kind(visit: Visit) -> Importable[Any]:
    if visit.path["kind"] not in IMPORTABLE:
        raise NOT_FOUND(what="such kind of sheet")
    kind = IMPORTABLE[visit.path["kind"]]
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
