"""Users and their credentials.

A credential is an Ed25519 key pair. Only its public half is ever sent, so the log holds no secret.
"""

from gatebook.domain.core import Core
from gatebook.domain.handlers import Handlers
from gatebook.domain.keys import check_public_key
from gatebook.domain.messages import PEOPLE, Command, Event, Events, Role
from gatebook.domain.names import SLUG, Label, PublicKey, Slug
from gatebook.domain.parties import NOT_YOURS, SYSTEM, OrganisationKind, User, credential_id
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.organisations import ALREADY_REGISTERED

handlers = Handlers[Core]()

NETWORK_STANDS_APART = Ground(
    "network_stands_apart",
    "Network users need an organisation of their own, so {organisation} cannot have this user.",
)
ROLE_DOES_NOT_FIT = Ground("role_does_not_fit", "A user of {organisation} cannot be {role}.")
UNKNOWN_CREDENTIAL = Ground("unknown_credential", "{user} has no credential {credential}.")
TOO_MANY_CREDENTIALS = Ground(
    "too_many_credentials", "{user} has {limit} credentials. Revoke one first."
)
TOO_MANY_USERS = Ground(
    "too_many_users", "{organisation} has had {limit} users, so only the operator can add more."
)
LAST_OPERATOR = Ground("last_operator", "That would leave no operator who can sign in.")

MOST_CREDENTIALS = 8
MOST_USERS = 200


def check_new_user_id(core: Core, user_id: str) -> None:
    if SLUG.parse(user_id) in core.parties.users or user_id == SYSTEM.id:
        raise ALREADY_REGISTERED(what=f"User {user_id}")


class AddUser(Command, frozen=True):
    """Adds a user. A participant's users all have the participant role, and may add colleagues."""

    roles = (Role.OPERATOR, Role.PARTICIPANT)
    user: Slug
    organisation: Slug
    role: Role


class UserAdded(Event, frozen=True):
    """An organisation has a new user."""

    user: Slug
    organisation: Slug
    role: Role


@handlers.decides(AddUser)
def add_user(core: Core, command: AddUser, sender: User) -> Events:
    core.parties.organisation_of(sender, command.organisation)
    check_new_user_id(core, command.user)
    ever_added = sum(
        user.organisation == command.organisation for user in core.parties.users.values()
    )
    if ever_added >= MOST_USERS and sender.role is Role.PARTICIPANT:
        raise TOO_MANY_USERS(organisation=command.organisation, limit=MOST_USERS)
    trades = core.parties.organisation(command.organisation).kind is OrganisationKind.PARTICIPANT
    if command.role is Role.SYSTEM or trades != (command.role is Role.PARTICIPANT):
        raise ROLE_DOES_NOT_FIT(organisation=command.organisation, role=command.role)
    # An organisation's users share its feed and notices, and staff are sent others' business.
    is_network = command.role is Role.NETWORK
    if any(
        user.organisation == command.organisation and (user.role is Role.NETWORK) != is_network
        for user in core.parties.users.values()
    ):
        raise NETWORK_STANDS_APART(organisation=command.organisation)
    yield UserAdded(command.user, command.organisation, command.role)


@handlers.applies(UserAdded)
def user_added(core: Core, event: UserAdded) -> None:
    core.parties.users[event.user] = User(event.user, event.organisation, event.role)


class IssueCredential(Command, frozen=True):
    """Lets a key sign in as a user. Operators issue for anyone, and others for themselves."""

    roles = PEOPLE
    user: Slug
    public_key: PublicKey


class CredentialIssued(Event, frozen=True):
    """A key may sign in as this user."""

    user: Slug
    organisation: Slug
    credential: Label
    public_key: PublicKey


@handlers.decides(IssueCredential)
def issue_credential(core: Core, command: IssueCredential, sender: User) -> Events:
    user = _key_holder(core, sender, command.user)
    check_public_key(command.public_key)
    credential = credential_id(command.public_key)
    if credential in core.parties.credentials_issued:
        raise ALREADY_REGISTERED(what=f"Credential {credential}")
    if len(user.credentials) >= MOST_CREDENTIALS:
        raise TOO_MANY_CREDENTIALS(user=user.id, limit=MOST_CREDENTIALS)
    yield CredentialIssued(user.id, user.organisation, credential, command.public_key)


@handlers.applies(CredentialIssued)
def credential_issued(core: Core, event: CredentialIssued) -> None:
    core.parties.users[event.user].credentials[event.credential] = event.public_key
    core.parties.credentials_issued[event.credential] = event.user


class RevokeCredential(Command, frozen=True):
    """Ends a key's access at once, and drops its connections."""

    roles = PEOPLE
    user: Slug
    credential: Label


class CredentialRevoked(Event, frozen=True):
    """A key may no longer sign in."""

    user: Slug
    organisation: Slug
    credential: Label


@handlers.decides(RevokeCredential)
def revoke_credential(core: Core, command: RevokeCredential, sender: User) -> Events:
    user = _key_holder(core, sender, command.user)
    if command.credential not in user.credentials:
        raise UNKNOWN_CREDENTIAL(user=user.id, credential=command.credential)
    if len(user.credentials) == 1:
        _check_another_operator(core, user)
    yield CredentialRevoked(user.id, user.organisation, command.credential)


@handlers.applies(CredentialRevoked)
def credential_revoked(core: Core, event: CredentialRevoked) -> None:
    del core.parties.users[event.user].credentials[event.credential]


class RemoveUser(Command, frozen=True):
    """Revokes all of a user's credentials and retires the id. The user's orders stay."""

    roles = (Role.OPERATOR, Role.PARTICIPANT)
    user: Slug


class UserRemoved(Event, frozen=True):
    """A user left."""

    user: Slug
    organisation: Slug


@handlers.decides(RemoveUser)
def remove_user(core: Core, command: RemoveUser, sender: User) -> Events:
    user = core.parties.user(command.user)
    if not sender.speaks_for(user.organisation):
        raise NOT_YOURS(what=f"User {user.id}", organisation=sender.organisation)
    _check_another_operator(core, user)
    for credential in list(user.credentials):
        yield CredentialRevoked(user.id, user.organisation, credential)
    yield UserRemoved(user.id, user.organisation)


@handlers.applies(UserRemoved)
def user_removed(core: Core, event: UserRemoved) -> None:
    core.parties.users[event.user].active = False


def _key_holder(core: Core, sender: User, user_id: str) -> User:
    if sender.role is not Role.OPERATOR and sender.id != user_id:
        raise NOT_YOURS(what=f"A credential of {user_id}", organisation=sender.id)
    return core.parties.user(user_id)


def _check_another_operator(core: Core, leaving: User) -> None:
    others = (user for user in core.parties.users.values() if user is not leaving)
    if leaving.role is Role.OPERATOR and not any(
        user.role is Role.OPERATOR and user.credentials for user in others
    ):
        raise LAST_OPERATOR()
