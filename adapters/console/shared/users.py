"""Organisations, their users, and what lets each user in."""

from typing import Any

from litestar import Response
from msgspec import json

from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import OPERATOR, Done, Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.adapters.credentials import Credentials, new_seed
from gatebook.adapters.http.backend import FROM_A_COLLEAGUE
from gatebook.adapters.vault.passes import DAY, LIFETIME_SECONDS, Kind
from gatebook.domain.messages import OUTSIDERS, PEOPLE, Role
from gatebook.domain.names import SLUG
from gatebook.domain.refusals import Ground

pages = Pages()

CANNOT_INVITE = Ground("cannot_invite", "You cannot invite {user}: {why}.")
CONSOLES_OWN = Ground("consoles_own", "The console runs as {user}, so it cannot change that user.")

ADMINISTRATORS = (Role.OPERATOR, Role.PARTICIPANT)


@pages.page("/users", "Users", menu="Registration")
def users(visit: Visit) -> Response[Any]:
    sees_all = visit.user.role not in OUTSIDERS
    organisations = listing(
        visit,
        "organisations",
        "name organisation kind suspension",
        labels={"organisation": "ID", "suspension": "Suspended because"},
        search=sees_all,
        name="organisations",
        size=20,
    )
    people = listing(
        visit,
        "users",
        "user organisation role active",
        search=sees_all,
        links={"user": lambda row: visit.url(f"/users/{row['user']}")},
        name="users",
        size=20,
    )
    return visit.show(
        "shared/users.html",
        organisations=organisations,
        users=people,
        employers=[(row["organisation"], row["name"]) for row in visit.rows("organisations")],
        roles=dict.fromkeys((Role.PARTICIPANT, *PEOPLE, Role.WORKER)),
        sees_all=sees_all,
    )


@pages.page("/users/{user:str}", "User")
def user(visit: Visit) -> Response[Any]:
    shown = visit.row("users", user=visit.path["user"])
    name, role = shown["user"], visit.user.role
    changeable = shown["active"] and shown["role"] != Role.WEB
    return visit.show(
        "shared/user.html",
        title=f"User {name}",
        user=shown,
        is_person=shown["role"] in PEOPLE,
        has_password=visit.backend.passwords.has(name),
        administers=changeable and role in ADMINISTRATORS,
        holds_keys=changeable and (role is Role.OPERATOR or name == visit.user.id),
        obstacle=_obstacle_to_inviting(visit, shown),
        credentials=listing(
            visit,
            "credentials",
            "credential issued_at revoked_at",
            where={"user": name},
            newest_first=True,
        ),
    )


def _obstacle_to_inviting(visit: Visit, user: Row) -> str:
    """Whoever holds the link can sign in, so a participant gets none for an account in use."""
    name = user["user"]
    if user["role"] not in PEOPLE:
        return "only a person can have a password"
    if not user["active"]:
        return "the user has been removed"
    if visit.user.role is not Role.OPERATOR and (
        visit.backend.passwords.has(name) or visit.rows("credentials", user=name, limit=1)
    ):
        return "the account is in use, so only the operator can reset its password"
    return ""


def _named(visit: Visit) -> Row:
    user = visit.row("users", user=SLUG.parse(visit.field("user")))
    if user["role"] == Role.WEB:
        raise CONSOLES_OWN(user=user["user"])
    return user


@pages.action("/user/add", ADMINISTRATORS)
def add_user(visit: Visit) -> Done:
    visit.send("add_user", **visit.fields("user", "organisation", "role"))
    name = visit.field("user")
    return Done(f"Added {name}, who has no way to sign in yet.", f"/users/{name}")


@pages.action("/user/remove", ADMINISTRATORS)
def remove_user(visit: Visit) -> Done:
    name = _named(visit)["user"]
    visit.send("remove_user", user=name)
    visit.backend.passes.end_all(name)
    visit.backend.passwords.remove(name)
    return Done(f"Removed {name}.", "/users")


@pages.action("/user/invite", ADMINISTRATORS)
def invite(visit: Visit) -> Done:
    visit.read_afresh()
    user = visit.row("users", user=SLUG.parse(visit.field("user")))
    if obstacle := _obstacle_to_inviting(visit, user):
        raise CANNOT_INVITE(user=user["user"], why=obstacle)
    origin = "" if visit.user.role is Role.OPERATOR else FROM_A_COLLEAGUE
    secret = visit.backend.passes.issue(user["user"], Kind.INVITATION, origin)
    days = LIFETIME_SECONDS[Kind.INVITATION] // DAY
    return Done(
        f"Give this link to {user['user']}, to choose a password. It works once, for {days} days.",
        secret=visit.backend.settings.invitation_url(secret),
    )


@pages.action("/user/credentials/issue", PEOPLE)
def issue_credential(visit: Visit) -> Response[Any]:
    name, settings = _named(visit)["user"], visit.backend.settings
    venue = visit.backend.status.venue
    issued = Credentials(settings.nats_url, venue, name, new_seed(), settings.nats_ca)
    # A download leaves the page as it is, and each press makes a new key, so it needs a new id.
    visit.form.pop("_id", None)
    visit.send("issue_credential", user=name, public_key=issued.public_key)
    return Response(
        json.format(json.encode(issued)),
        media_type="application/json",
        headers={"Content-Disposition": f'attachment; filename="{name}.json"'},
    )


@pages.action("/user/credentials/revoke", PEOPLE)
def revoke_credential(visit: Visit) -> Done:
    visit.send("revoke_credential", user=_named(visit)["user"], **visit.fields("credential"))
    return Done("The credential is revoked, and its connections are dropped.")


@pages.action("/organisation/register", OPERATOR)
def register_organisation(visit: Visit) -> Done:
    visit.send("register_organisation", **visit.fields("organisation", "name", "kind"))
    return Done(f"Registered {visit.field('name')}. Now add its first user.")


@pages.action("/organisation/suspend", OPERATOR)
def suspend_organisation(visit: Visit) -> Done:
    visit.send("suspend_organisation", **visit.fields("organisation", "reason"))
    return Done(f"Suspended {visit.field('organisation')}. Its units cannot bid or trade.")


@pages.action("/organisation/reinstate", OPERATOR)
def reinstate_organisation(visit: Visit) -> Done:
    visit.send("reinstate_organisation", **visit.fields("organisation"))
    return Done(f"Reinstated {visit.field('organisation')}.")
