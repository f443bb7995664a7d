"""Sheets: the kinds, their templates, and uploading one, whole or not at all."""

from dataclasses import fields
from datetime import date
from typing import Any

import msgspec
from anyio import CapacityLimiter, to_thread
from litestar import get, post
from litestar.response import Stream
from msgspec import Struct

from gatebook.adapters.commands import MALFORMED
from gatebook.adapters.files.sources import ReadingOptions, Upload
from gatebook.adapters.http.api.requests import (
    ApiRequest,
    Reply,
    backend_of,
    bearer,
    caller,
    parameters,
    reply,
)
from gatebook.adapters.http.downloads import check_format, download
from gatebook.adapters.http.protection import MOST_UPLOAD_BYTES
from gatebook.adapters.sheets.catalogue import IMPORTABLE, KINDS
from gatebook.adapters.sheets.flex.readings import ReadingsReport
from gatebook.adapters.sheets.kinds import Choices
from gatebook.adapters.sheets.templates import FORMATS, commands_for, write_template
from gatebook.domain.refusals import Ground
from gatebook.domain.venue import NOT_PERMITTED

UNKNOWN_SHEET = Ground("unknown_sheet", "There is no kind of sheet {kind}. There are: {kinds}.")

SheetOptions: Any = msgspec.defstruct(
    "SheetOptions",
    [
        ("day", date | None, None),
        ("new_organisations", bool, False),
        *((each.name, each.type, each.default) for each in fields(ReadingOptions)),
    ],
    forbid_unknown_fields=True,
)
_REPEATABLE = {each.name for each in fields(ReadingOptions) if each.default == ()}

# A large sheet takes many times its size in memory while it is read.
_READERS = CapacityLimiter(2)


class Imported(Struct, omit_defaults=True):
    """`seq` is the entry of the sheet's last command. Only meter readings have a `report`."""

    imported: str
    commands: int
    seq: int | None
    report: ReadingsReport | None = None


@get("/sheets", sync_to_thread=True)
def kinds(request: ApiRequest) -> Reply:
    bearer(request)
    parameters(request, [])
    return reply(
        [{"kind": k.name, "market": k.market, "read_by": commands_for(k)} for k in KINDS.values()]
    )


@get("/sheets/{kind:str}/template", sync_to_thread=True)
def template(request: ApiRequest) -> Stream:
    bearer(request)
    name, extension = (
        request.path_params["kind"],
        parameters(request, ["format"]).get("format", "csv"),
    )
    if name not in KINDS:
        raise UNKNOWN_SHEET(kind=repr(name[:80]), kinds=", ".join(KINDS))
    check_format(extension, *FORMATS)
    return download(name, extension, lambda file: write_template(file, KINDS[name], extension))


@post("/sheets/{kind:str}", request_max_body_size=MOST_UPLOAD_BYTES)
async def upload(request: ApiRequest) -> Reply:
    user, name = await caller(request), request.path_params["kind"]
    if name not in IMPORTABLE:
        raise UNKNOWN_SHEET(kind=repr(name[:80]), kinds=", ".join(IMPORTABLE))
    kind, choices = IMPORTABLE[name], _choices(request)
    if user.role not in kind.roles:
        raise NOT_PERMITTED(role=user.role, what=f"a sheet of {name}")
    if request.content_type[0].startswith("multipart/"):
        raise MALFORMED(problem="the body must be the file itself, and not a form")
    source = Upload("the sheet", await request.body())
    rows = await to_thread.run_sync(kind.read, source, choices, limiter=_READERS)
    client = backend_of(request).client(user)
    # This makes the plan read the views as they stand after all that was sent before.
    await client.status()
    return reply(Imported(name, *await kind.take(client, rows, choices)))


def _choices(request: ApiRequest) -> Choices:
    given = {
        name: values if name in _REPEATABLE or len(values) > 1 else values[0]
        for name, values in request.query_params.dict().items()
    }
    try:
        options = msgspec.structs.asdict(msgspec.convert(given, SheetOptions, strict=False))
    except msgspec.ValidationError as error:
        raise MALFORMED(problem=str(error)[:300]) from None
    day, new_organisations = options.pop("day"), options.pop("new_organisations")
    return Choices(ReadingOptions(**options), day, new_organisations)


HANDLERS = [kinds, template, upload]
