"""One's own account: its password, where its notices go, its API tokens, and signing out."""

from typing import Any

from litestar import Response
from litestar.response import Redirect

from gatebook.adapters.console.entrance import PASSWORDS_DIFFER, with_cookie
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import NOT_FOUND, Visit, whole_number
from gatebook.adapters.vault.passes import DAY, Kind
from gatebook.domain.messages import PEOPLE
from gatebook.domain.names import LABEL
from gatebook.domain.quantities import OUT_OF_RANGE

pages = Pages()


@pages.page("/account", "Your account", menu="You")
def account(visit: Visit) -> Response[Any]:
    backend, user = visit.backend, visit.user.id
    return visit.show(
        "shared/account.html",
        tokens=backend.passes.of(user, Kind.TOKEN),
        contact=backend.contacts.of(user),
        backlog=backend.outbox.backlog(user),
    )


@pages.action("/account/contact", PEOPLE)
def set_contact_details(visit: Visit) -> Done:
    visit.backend.set_contact_details(visit.user, visit.field("email"), visit.field("phone"))
    return Done("Your contact details are saved.")


@pages.action("/account/password", PEOPLE)
def change_password(visit: Visit) -> Response[Any]:
    backend, user = visit.backend, visit.user.id
    old, new, again = (
        next(iter(visit.form.get(name, ())), "")
        for name in ("old_password", "new_password", "new_password_again")
    )
    backend.passwords.check(user, old, f"session of {user}")
    if new != again:
        raise PASSWORDS_DIFFER()
    backend.set_password(user, new)
    secret = backend.passes.issue(user, Kind.SESSION)
    return with_cookie(Redirect("/account?changed=1", status_code=303), backend, secret)


@pages.action("/account/tokens", PEOPLE)
def issue_token(visit: Visit) -> Done:
    name, days = LABEL.parse(visit.field("name")), whole_number(visit.field("days"), "The days")
    if not 1 <= days <= 365:
        raise OUT_OF_RANGE(value=f"{days} days", lowest=1, highest=365)
    secret = visit.backend.passes.issue(visit.user.id, Kind.TOKEN, name, days * DAY)
    return Done("Send this token to the HTTP API as “Authorization: Bearer TOKEN”.", secret=secret)


@pages.action("/account/tokens/end", PEOPLE)
def end_token(visit: Visit) -> Done:
    if not visit.backend.passes.end(visit.user.id, LABEL.parse(visit.field("token"))):
        raise NOT_FOUND(what="such token")
    return Done("The token no longer works.")


@pages.action("/sign-out", PEOPLE)
def sign_out(visit: Visit) -> Response[Any]:
    visit.backend.passes.end(visit.user.id, visit.session.id)
    return with_cookie(Redirect("/sign-in", status_code=303), visit.backend, "")
