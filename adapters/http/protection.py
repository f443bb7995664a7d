"""What every response carries, and what is refused before any route sees it."""

from urllib.parse import urlsplit

from litestar.types import ASGIApp, Message, Receive, Scope, Send
from msgspec import json

from gatebook.adapters.settings import Settings
from gatebook.adapters.wire import plain
from gatebook.domain.refusals import Ground

WRONG_HOST = Ground(
    "wrong_host", "This venue is not served under that name. Set public_url in its settings."
)

MOST_BODY_BYTES = 1_000_000
MOST_UPLOAD_BYTES = 20_000_000

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
CHART_POLICY = POLICY.replace("style-src 'self'", "style-src 'self' 'unsafe-inline'")
"""Plotly writes its own styles into the page."""

_HEADERS = {
    b"content-security-policy": POLICY.encode(),
    b"x-content-type-options": b"nosniff",
    b"referrer-policy": b"same-origin",
    b"cache-control": b"no-store",
}


def protected(app: ASGIApp, settings: Settings) -> ASGIApp:
    """A request for any other host is refused, so a foreign page cannot rebind its name to ours."""
    hosts = {"127.0.0.1", "::1", "localhost", urlsplit(settings.console_url).hostname}
    headers = dict(_HEADERS)
    if settings.console_url.startswith("https:"):
        headers[b"strict-transport-security"] = b"max-age=31536000"

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                own = list(message["headers"])
                given = {name.lower() for name, _ in own}
                message["headers"] = own + [
                    each for each in headers.items() if each[0] not in given
                ]
            await send(message)

        # Probes and scrapers come by address, and those routes tell nothing about anyone.
        if scope["path"] in ("/health", "/ready", "/metrics") or _host_of(scope) in hosts:
            await app(scope, receive, send_with_headers)
            return
        text = json.encode({"refusal": plain(WRONG_HOST().refusal)})
        kind = [(b"content-type", b"application/json")]
        await send_with_headers({"type": "http.response.start", "status": 421, "headers": kind})
        await send({"type": "http.response.body", "body": text, "more_body": False})

    return guarded


def _host_of(scope: Scope) -> str | None:
    try:
        return urlsplit("//" + dict(scope["headers"]).get(b"host", b"").decode("latin-1")).hostname
    except ValueError:
        return None
