"""The API's routes, and its one form of error."""

from functools import cache

from litestar import Router, get
from litestar.exceptions import HTTPException
from msgspec import json

from gatebook.adapters.client import UnreachableError
from gatebook.adapters.files.problems import MOST_LISTED, SheetError
from gatebook.adapters.http.api import (
    access,
    backing,
    commands,
    offer_reports,
    reserve_xml,
    settlement,
    sheets,
    views,
)
from gatebook.adapters.http.api.openapi import document
from gatebook.adapters.http.api.requests import ROOT, ApiRequest, Reply, reply
from gatebook.adapters.http.statuses import explain_error
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.wire import plain
from gatebook.domain.refusals import Ground

BAD_SHEET = Ground("bad_sheet", "Nothing was taken from the sheet. Problems found: {count}.")
UNUSABLE = Ground("unusable", "{problem}")


@cache
def _document() -> bytes:
    return json.encode(document())


@get("/openapi.json", sync_to_thread=True)
def openapi() -> Reply:
    return reply(_document())


def api_router() -> Router:
    parts = (access, commands, views, settlement, backing, offer_reports, sheets, reserve_xml)
    return Router(ROOT, route_handlers=[openapi, *(h for part in parts for h in part.HANDLERS)])


def refuse(request: ApiRequest, error: Exception) -> Reply:
    if isinstance(error, SheetError):
        problems = [
            {"row": each.row, "column": each.column, "code": each.code, "message": each.cause}
            for each in error.problems[:MOST_LISTED]
        ]
        refusal = BAD_SHEET(count=len(error.problems)).refusal
        return reply({"refusal": plain(refusal), "problems": problems}, 422)
    if isinstance(error, UnusableError) and not isinstance(error, UnreachableError):
        error = UNUSABLE(problem=error)
    status, refusal = explain_error(error)
    headers = dict(error.headers or {}) if isinstance(error, HTTPException) else {}
    if status == 401:
        headers["WWW-Authenticate"] = "Bearer"
    return reply({"refusal": plain(refusal)}, status, headers)
