"""From a request to a page's handler: signing in, roles, forms and errors, once for all pages."""

import re
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from anyio import to_thread
from litestar import Response, Router, get, post
from litestar.connection import ASGIConnection
from litestar.datastructures import CacheControlHeader
from litestar.exceptions import NotFoundException
from litestar.handlers import HTTPRouteHandler
from litestar.response import File, Redirect
from litestar.static_files import create_static_files_router
from msgspec import json

from gatebook.adapters.console import entrance
from gatebook.adapters.console.contents import MENUS, PAGES
from gatebook.adapters.console.forms import AnyRequest, own_path, read_form
from gatebook.adapters.console.menus import menus_of
from gatebook.adapters.console.pages import Done, Route
from gatebook.adapters.console.rendering import render
from gatebook.adapters.console.visit import NOT_IN_THIS_VENUE, Message, Visit, form_token
from gatebook.adapters.files.problems import SheetError
from gatebook.adapters.http.backend import Backend
from gatebook.adapters.http.protection import MOST_BODY_BYTES, MOST_UPLOAD_BYTES
from gatebook.adapters.http.statuses import explain_error
from gatebook.adapters.nats.connection import UnreachableError
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.vault.passes import Kind
from gatebook.domain.messages import Role
from gatebook.domain.refusals import RefusedError
from gatebook.domain.venue import NOT_PERMITTED

MOST_PROBLEMS_SHOWN = 200

_BARRED = {
    role: {r.path for r in PAGES.routes if not r.is_action and role not in r.roles} for role in Role
}
_KEEP_FOR_A_DAY = CacheControlHeader(max_age=86400)
_STATIC_FILE = re.compile(r"/static/[a-z0-9_.-]{1,100}")


def console_router() -> Router:
    static = Path(__file__).parent / "static"
    files = create_static_files_router(
        "/static", [static], cache_control=_KEEP_FOR_A_DAY, guards=[_only_file_names]
    )
    pages = map(_handler, PAGES.routes)
    return Router("/", route_handlers=[*entrance.HANDLERS, *pages, _plotly, files])


def _only_file_names(connection: ASGIConnection[Any, Any, Any, Any], _: object) -> None:
    """The file system raises an error of its own at a NUL, or at a name that is too long."""
    if not _STATIC_FILE.fullmatch(connection.scope["path"]):
        raise NotFoundException()


@get("/library/plotly.js", cache_control=_KEEP_FOR_A_DAY)
async def _plotly() -> File:
    """From the installed package, which need not be imported for that."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("plotly")
    script = Path(package.origin).parent / "package_data" / "plotly.min.js"
    return File(script, media_type="text/javascript", content_disposition_type="inline")


def _handler(route: Route) -> HTTPRouteHandler:
    async def handle(request: AnyRequest) -> Response[Any]:
        visit = await to_thread.run_sync(_receive, request, route)
        if isinstance(visit, Response):
            return visit
        visit.form, visit.files = await read_form(request, visit.token)
        return await to_thread.run_sync(_act, visit)

    if not route.is_action:
        return get(route.path)(handle)
    most_bytes = MOST_UPLOAD_BYTES if route.upload else MOST_BODY_BYTES
    return post(route.path, request_max_body_size=most_bytes, status_code=200)(handle)


def _receive(request: AnyRequest, route: Route) -> Response[Any] | Visit:
    """The response, unless it is an action that may go ahead and whose form is yet to be read."""
    visit = _visit(request, route)
    if visit is None:
        return _to_sign_in(request, route)
    request.state.visit = visit
    if not _is_open(route, visit):
        return _elsewhere(visit)
    if visit.user.role not in route.roles:
        raise NOT_PERMITTED(role=visit.user.role, what="this page")
    return visit if route.is_action else _show(visit)


def _visit(request: AnyRequest, route: Route) -> Visit | None:
    backend: Backend = request.app.state.backend
    secret = request.cookies.get(entrance.cookie_name(backend), "")
    signed_in = backend.signed_in(secret, Kind.SESSION, active=not route.live)
    if signed_in is None:
        return None
    query, location = dict(request.query_params), request.scope["raw_path"].decode("latin-1")
    token = form_token(secret)
    visit = Visit(backend, signed_in, token, route, location, request.path_params, query)
    visit.menus = menus_of(_listed(visit), MENUS)
    visit.barred = _BARRED[visit.user.role]
    return visit


def _is_open(route: Route, visit: Visit) -> bool:
    return not route.market or route.market in visit.markets


def _listed(visit: Visit) -> list[Route]:
    role = visit.user.role
    return [r for r in PAGES.routes if r.menu and role in r.roles and _is_open(r, visit)]


def _elsewhere(visit: Visit) -> Response[Any]:
    """The front page is DASSA's. Without DASSA, it leads to the first page of an open market."""
    if visit.route.path != "/":
        raise NOT_IN_THIS_VENUE(market=visit.route.market)
    first = next((route.path for route in _listed(visit) if route.market), "/notices")
    return Redirect(visit.url(first), status_code=303)


def _to_sign_in(request: AnyRequest, route: Route) -> Response[Any]:
    if route.live:
        return Response("", status_code=401)
    then = "/" if route.is_action else f"{request.url.path}?{request.url.query}".rstrip("?")
    return Redirect(f"/sign-in?{urlencode({'then': then})}", status_code=303)


def _show(visit: Visit) -> Response[Any]:
    if visit.session.message and not visit.route.live:
        visit.message = json.decode(visit.session.message, type=Message)
        visit.backend.passes.leave_message(visit.session.id, None)
    response = visit.route.handler(visit)
    assert isinstance(response, Response)
    return response


def _act(visit: Visit) -> Response[Any]:
    """Every action ends in a redirect, so that reloading the page does not send it again."""
    back = own_path(visit.field("_back"))
    try:
        done = visit.route.handler(visit)
    except (RefusedError, UnusableError) as error:
        message = _refusal(visit, error)
    else:
        if not isinstance(done, Done):
            return done
        if done.secret:
            return visit.show("secret.html", title="Copy this now", done=done, back=done.to or back)
        message, back = Message(done.message), done.to or back
    visit.backend.passes.leave_message(visit.session.id, json.encode(message).decode())
    return Redirect(back, status_code=303)


def _refusal(visit: Visit, error: RefusedError | UnusableError) -> Message:
    values = {name: each for name, each in visit.form.items() if "password" not in name}
    message = Message(str(error), True, action=visit.field("_form"), values=values)
    if isinstance(error, UnreachableError):
        # The form keeps its id, so that sending it again is safe.
        message.text = f"{explain_error(error)[1].message} It is safe to send this form again."
        return message
    values.pop("_id", None)
    if isinstance(error, SheetError):
        count = len(error.problems)
        message.text = f"Nothing was taken from the sheet. Problems found: {count:,}."
        message.problems = [
            (p.row, p.column, p.cause) for p in error.problems[:MOST_PROBLEMS_SHOWN]
        ]
    return message


def show_error(request: AnyRequest, error: Exception) -> Response[Any]:
    status, refusal = explain_error(error)
    signed_in = "visit" in request.state
    return render("error.html", status, code=status, problem=refusal.message, signed_in=signed_in)
