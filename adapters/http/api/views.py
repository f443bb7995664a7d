"""Views, as pages of JSON or whole as files."""

from urllib.parse import urlencode

from litestar import get

from gatebook.adapters.commands import MALFORMED, read_time
from gatebook.adapters.http.api.requests import (
    ROOT,
    ApiRequest,
    Reply,
    backend_of,
    bearer,
    is_set,
    parameters,
    reply,
)
from gatebook.adapters.http.backend import Backend
from gatebook.adapters.http.downloads import check_format, download_view
from gatebook.adapters.nats.enquiries import MOST_ROWS, VIEWS_BEHIND
from gatebook.domain.parties import User
from gatebook.domain.quantities import OUT_OF_RANGE
from gatebook.projections.catalogue import VIEWS
from gatebook.projections.queries import BEYOND_THE_END, Query, view_named

FORMATS = ("json", "csv", "xlsx")
ROWS_A_PAGE = 1000
OPTIONS = ("search", "descending", "limit", "offset", "seq", "as_of", "wait_for", "format")
FILTER_PREFIX = "where."


def filter_name(column: str) -> str:
    """Any column may have the prefix. One that is named like an option needs it."""
    return FILTER_PREFIX + column if column in OPTIONS else column


@get("/views", sync_to_thread=True)
def list_views(request: ApiRequest) -> Reply:
    role = bearer(request).user.role
    return reply(
        [
            {
                "name": view.name,
                "summary": view.summary,
                "rows": "all" if role in view.access.every_row else "own",
                "columns": [{"name": each.name, "kind": each.kind.name} for each in view.columns],
            }
            for view in VIEWS.values()
            if view.access.admits(role)
        ]
    )


@get("/views/{name:str}", sync_to_thread=True)
def read_view(request: ApiRequest) -> Reply:
    backend, user = backend_of(request), bearer(request).user
    name, given = view_named(request.path_params["name"]).name, parameters(request, None)
    extension = given.get("format", "json")
    check_format(extension, *FORMATS)
    query = _query(name, given, paged=extension == "json")
    catch_up(backend, user, max(whole_number(given, "wait_for") or 0, query.seq or 0))
    if extension != "json":
        return download_view(backend.views, query, user, extension)
    page = backend.views.query(query, user)
    kept = {key: value for key, value in given.items() if key not in ("as_of", "wait_for")}
    following = urlencode(kept | {"seq": page.seq, "offset": query.offset + len(page.rows)})
    return reply(
        {
            "seq": page.seq,
            "rows": [dict(zip(page.columns, row, strict=True)) for row in page.rows],
            "more": page.more,
            "next": f"{ROOT}/views/{name}?{following}" if page.more else None,
        }
    )


def _query(view: str, given: dict[str, str], paged: bool) -> Query:
    limit = whole_number(given, "limit")
    if paged:
        limit = ROWS_A_PAGE if limit is None else limit
        if not 1 <= limit <= MOST_ROWS:
            raise OUT_OF_RANGE(value=f"The limit {limit}", lowest=1, highest=MOST_ROWS)
    wanted = [(key.removeprefix(FILTER_PREFIX), given[key]) for key in given if key not in OPTIONS]
    if len(dict(wanted)) < len(wanted):
        raise MALFORMED(problem="a column is filtered twice")
    return Query(
        view,
        dict(wanted),
        whole_number(given, "seq"),
        read_time(given["as_of"]) if "as_of" in given else None,
        limit,
        whole_number(given, "offset") or 0,
        given.get("search", ""),
        is_set(given, "descending"),
    )


def whole_number(given: dict[str, str], name: str) -> int | None:
    text = given.get(name)
    if text is not None and not (text.isascii() and text.isdigit() and len(text) < 16):
        raise MALFORMED(problem=f"{name} must be a whole number, not {text[:40]!r}")
    return None if text is None else int(text)


def catch_up(backend: Backend, user: User, seq: int) -> None:
    """Waits for the views to reflect an entry, if the log has it."""
    if not seq or backend.views.seq() >= seq:
        return
    if seq > (last := backend.wait(backend.client(user).status()).seq):
        raise BEYOND_THE_END(seq=seq, last=last)
    if not backend.wait_for_views(seq):
        raise VIEWS_BEHIND(seq=backend.views.seq(), wanted=seq)


HANDLERS = [list_views, read_view]
