"""Sessions, passwords, one's own contact details, and the venue's status."""

from datetime import UTC, datetime

from anyio import to_thread
from litestar import delete, get, post, put
from msgspec import Struct

from gatebook.adapters.encodings import JSON
from gatebook.adapters.http.api.requests import (
    ApiRequest,
    Reply,
    backend_of,
    bearer,
    caller,
    reply,
)
from gatebook.adapters.vault.passes import IDLE_SECONDS, LIFETIME_SECONDS, Kind


class SignIn(Struct, forbid_unknown_fields=True):
    user: str
    password: str


class Session(Struct):
    """It ends at `expires_at`, or sooner if it is not used for `idle_seconds`."""

    token: str
    expires_at: datetime
    idle_seconds: int


class NewPassword(Struct, forbid_unknown_fields=True):
    """The invitation is the secret at the end of its link."""

    invitation: str
    password: str


class PasswordSet(Struct):
    user: str


class ContactDetails(Struct, forbid_unknown_fields=True):
    """An empty one is not used. A phone number starts with + and its country code."""

    email: str = ""
    phone: str = ""


@post("/sessions")
async def begin_session(request: ApiRequest) -> Reply:
    given = JSON.decode_wire(await request.body(), SignIn)
    address, now = request.client.host if request.client else "", datetime.now(UTC).timestamp()
    sign_in = backend_of(request).sign_in
    secret = await to_thread.run_sync(sign_in, given.user.strip().lower(), given.password, address)
    expires_at = datetime.fromtimestamp(int(now) + LIFETIME_SECONDS[Kind.SESSION], UTC)
    return reply(Session(secret, expires_at, IDLE_SECONDS), 201)


@delete("/sessions", sync_to_thread=True)
def end_session(request: ApiRequest) -> None:
    signed_in = bearer(request)
    backend_of(request).passes.end(signed_in.user.id, signed_in.by.id)


@post("/password")
async def set_password(request: ApiRequest) -> Reply:
    given = JSON.decode_wire(await request.body(), NewPassword)
    accept = backend_of(request).accept_invitation
    return reply(PasswordSet(await to_thread.run_sync(accept, given.invitation, given.password)))


@get("/contact-details", sync_to_thread=True)
def contact_details(request: ApiRequest) -> Reply:
    contact = backend_of(request).contacts.of(bearer(request).user.id)
    return reply(ContactDetails(contact.email, contact.phone))


@put("/contact-details")
async def set_contact_details(request: ApiRequest) -> Reply:
    user, store = await caller(request), backend_of(request).set_contact_details
    given = JSON.decode_wire(await request.body(), ContactDetails)
    contact = await to_thread.run_sync(store, user, given.email, given.phone)
    return reply(ContactDetails(contact.email, contact.phone))


@get("/status")
async def status(request: ApiRequest) -> Reply:
    return reply(JSON.encode(await backend_of(request).client(await caller(request)).status()))


HANDLERS = [begin_session, end_session, set_password, contact_details, set_contact_details, status]
