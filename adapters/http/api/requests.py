"""What every request to the API has: a caller, parameters, and JSON for an answer."""

from collections.abc import Collection
from typing import Any

from anyio import to_thread
from litestar import Request, Response
from msgspec import json
from msgspec.structs import replace

from gatebook.adapters.commands import MALFORMED
from gatebook.adapters.http.backend import Backend, SignedIn
from gatebook.adapters.nats.calls import UNAUTHENTICATED
from gatebook.adapters.vault.passes import Kind
from gatebook.domain.parties import User
from gatebook.domain.refusals import RefusedError
from gatebook.projections.kinds import BOOLEAN

ROOT = "/api/v1"

ApiRequest = Request[Any, Any, Any]
Reply = Response[Any]


def backend_of(request: ApiRequest) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


def bearer(request: ApiRequest) -> SignedIn:
    """The cookie is never read, so no other site can make a browser call the API as its user."""
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    secret = secret.strip() if scheme.lower() == "bearer" else ""
    if signed_in := backend_of(request).signed_in(secret, Kind.TOKEN, Kind.SESSION):
        return signed_in
    message = "Send a token that is in force, as `Authorization: Bearer TOKEN`."
    raise RefusedError(replace(UNAUTHENTICATED().refusal, message=message))


async def caller(request: ApiRequest) -> User:
    return (await to_thread.run_sync(bearer, request)).user


def parameters(request: ApiRequest, known: Collection[str] | None) -> dict[str, str]:
    """A misspelt `check` must not send what was only to be checked, so a stray name is refused."""
    found: dict[str, str] = {}
    for name, value in request.query_params.multi_items():
        if known is not None and name not in known:
            listed = ", ".join(known) or "none"
            raise MALFORMED(problem=f"there is no parameter {name[:80]!r} (there are: {listed})")
        if name in found:
            raise MALFORMED(problem=f"the parameter {name[:80]!r} is given twice")
        found[name] = value
    return found


def is_set(given: dict[str, str], name: str) -> bool:
    try:
        return bool(BOOLEAN.parse(given.get(name, "false")))
    except ValueError:
        raise MALFORMED(problem=f"{name} must be {BOOLEAN.expected}") from None


def reply(content: object, status: int = 200, headers: dict[str, str] | None = None) -> Reply:
    """Bytes are JSON already."""
    body = content if isinstance(content, bytes) else json.encode(content)
    return Response(body, status_code=status, media_type="application/json", headers=headers)
