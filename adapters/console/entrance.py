"""The pages for someone who is not signed in: signing in, and choosing a password."""

from secrets import token_urlsafe
from typing import Any

from anyio import to_thread
from litestar import Response, get, post
from litestar.response import Redirect

from gatebook.adapters.console.forms import STALE_FORM, AnyRequest, Posted, own_path, read_form
from gatebook.adapters.console.rendering import render
from gatebook.adapters.console.visit import form_token
from gatebook.adapters.http.backend import BAD_INVITATION, Backend
from gatebook.adapters.http.statuses import status_of
from gatebook.adapters.vault.passes import Kind
from gatebook.domain.refusals import Ground, RefusedError

PASSWORDS_DIFFER = Ground("passwords_differ", "The two passwords are not the same.")


def cookie_name(backend: Backend, purpose: str = "session") -> str:
    """Cookies take no account of ports, and two venues may share a host."""
    return f"gatebook_{backend.settings.http_port}_{purpose}"


def with_cookie(
    response: Response[Any], backend: Backend, secret: str, purpose: str = "session"
) -> Response[Any]:
    secure = backend.settings.console_url.startswith("https:")
    response.set_cookie(cookie_name(backend, purpose), secret, httponly=True, secure=secure)
    return response


def _form(
    request: AnyRequest, template: str, error: RefusedError | None = None, **context: Any
) -> Response[Any]:
    """There is no session yet, so a cookie of its own ties the form to this browser."""
    backend = request.app.state.backend
    secret = request.cookies.get(cookie_name(backend, "entrance")) or token_urlsafe(32)
    page = render(
        template,
        status_of(error.refusal) if error else 200,
        venue=backend.status.venue,
        token=form_token(secret),
        problem=str(error or ""),
        **context,
    )
    return with_cookie(page, backend, secret, "entrance")


async def _posted(request: AnyRequest) -> Posted:
    secret = request.cookies.get(cookie_name(request.app.state.backend, "entrance"))
    if not secret:
        raise STALE_FORM()
    return await read_form(request, form_token(secret))


@get("/sign-in")
async def sign_in_page(request: AnyRequest) -> Response[Any]:
    return _form(request, "sign_in.html", user="", then=request.query_params.get("then", "/"))


@post("/sign-in")
async def sign_in(request: AnyRequest) -> Response[Any]:
    backend: Backend = request.app.state.backend
    form = await _posted(request)
    user, address = (
        form.value("user").strip().lower(),
        request.client.host if request.client else "",
    )
    try:
        secret = await to_thread.run_sync(backend.sign_in, user, form.value("password"), address)
    except RefusedError as error:
        return _form(request, "sign_in.html", error, user=user, then=form.value("then"))
    return with_cookie(Redirect(own_path(form.value("then")), status_code=303), backend, secret)


@get("/welcome", sync_to_thread=True)
def welcome_page(request: AnyRequest) -> Response[Any]:
    invitation = request.query_params.get("invitation", "")
    invited = request.app.state.backend.signed_in(invitation, Kind.INVITATION)
    if invited is None:
        raise BAD_INVITATION()
    return _form(request, "welcome.html", user=invited.user.id, invitation=invitation)


@post("/welcome")
async def welcome(request: AnyRequest) -> Response[Any]:
    backend: Backend = request.app.state.backend
    form = await _posted(request)
    invitation, password = form.value("invitation"), form.value("password")

    def accept() -> str:
        if password != form.value("again"):
            raise PASSWORDS_DIFFER()
        return backend.passes.issue(backend.accept_invitation(invitation, password), Kind.SESSION)

    try:
        secret = await to_thread.run_sync(accept)
    except RefusedError as error:
        return _form(request, "welcome.html", error, user=form.value("user"), invitation=invitation)
    return with_cookie(Redirect("/", status_code=303), backend, secret)


HANDLERS = [sign_in_page, sign_in, welcome_page, welcome]
