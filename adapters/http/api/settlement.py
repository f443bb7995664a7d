"""Statements as files, and the explanation of any figure."""

from typing import cast, get_args

from litestar import get

from gatebook.adapters.http.api.requests import (
    ApiRequest,
    Reply,
    backend_of,
    bearer,
    parameters,
    reply,
)
from gatebook.adapters.http.downloads import check_format, download
from gatebook.adapters.statements import FileFormat, write_statement
from gatebook.replay.explain import explain


@get("/statements/{id:str}", sync_to_thread=True)
def statement(request: ApiRequest) -> Reply:
    views, user, name = backend_of(request).views, bearer(request).user, request.path_params["id"]
    extension = cast(FileFormat, parameters(request, ["format"]).get("format", "json"))
    check_format(extension, *get_args(FileFormat))
    return download(
        name, extension, lambda file: write_statement(views, user, name, extension, file)
    )


@get("/explanations/{id:str}", sync_to_thread=True)
def explanation(request: ApiRequest) -> Reply:
    user = bearer(request).user
    parameters(request, [])
    return reply(explain(backend_of(request).views, request.path_params["id"], user))


HANDLERS = [statement, explanation]
