"""Users, and the public halves of their credentials."""

from gatebook.domain.messages import Role
from gatebook.domain.quantities import Instant
from gatebook.domain.shared.users import CredentialIssued, CredentialRevoked, UserAdded, UserRemoved
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import (
    INTERNAL,
    View,
    columns,
)

projection = Projection()


class User(Row):
    user: str
    organisation: str
    role: Role
    active: bool = True


class Credential(Row):
    credential: str
    user: str
    organisation: str
    public_key: str
    issued_at: Instant
    revoked_at: Instant | None = None


USERS = projection.keeps(History("users", User, key=["user"]))
CREDENTIALS = projection.keeps(History("credentials", Credential, key=["credential"]))


@projection.on(UserAdded)
def added(store: Store, event: UserAdded) -> None:
    store.add(User(event.user, event.organisation, event.role))


@projection.on(UserRemoved)
def removed(store: Store, event: UserRemoved) -> None:
    store.revise(store.one(User, event.user)).active = False


@projection.on(CredentialIssued)
def issued(store: Store, event: CredentialIssued) -> None:
    store.add(
        Credential(event.credential, event.user, event.organisation, event.public_key, store.at)
    )


@projection.on(CredentialRevoked)
def revoked(store: Store, event: CredentialRevoked) -> None:
    store.revise(store.one(Credential, event.credential)).revoked_at = store.at


projection.shows(
    View("users", "Users and their roles.", INTERNAL, USERS, columns(USERS)),
    View(
        "credentials",
        "Each public key, and when it was issued and revoked.",
        INTERNAL,
        CREDENTIALS,
        columns(CREDENTIALS),
    ),
)
