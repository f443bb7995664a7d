import nkeys
import pytest

from gatebook.domain.messages import Role
from gatebook.domain.shared.users import (
    AddUser,
    CredentialIssued,
    IssueCredential,
    RemoveUser,
    RevokeCredential,
)
from tests.trading_day import of_kind, refused


def key(number):
    """A public key as the NATS library writes it."""
    seed = nkeys.encode_seed(bytes([number]) * 32, nkeys.PREFIX_BYTE_USER)
    return nkeys.from_seed(seed).public_key.decode()


def issue(day, user, number, by="operator"):
    (issued,) = of_kind(day.send(IssueCredential(user, key(number)), by=by), CredentialIssued)
    return issued.credential


def keys_of(day, user):
    return list(day.state.core.parties.users[user].credentials.values())


@pytest.fixture(autouse=True)
def cork(day):
    day.unit("cork-wind")


@pytest.mark.parametrize(
    ("organisation", "role"),
    [
        ("cork", Role.OPERATOR),
        ("cork", Role.AUDITOR),
        ("cork", Role.WORKER),
        ("system-operator", Role.PARTICIPANT),
        ("system-operator", Role.SYSTEM),
    ],
)
def test_nobody_both_trades_and_oversees(day, organisation, role):
    with refused("role_does_not_fit"):
        day.send(AddUser("new", organisation, role))


@pytest.mark.parametrize("user", ["cork", "system"])
def test_a_user_id_is_given_once(day, user):
    with refused("already_registered"):
        day.send(AddUser(user, "cork", Role.PARTICIPANT))


def test_a_user_can_rotate_its_own_key(day):
    old = issue(day, "cork", 1)

    issue(day, "cork", 2, by="cork")
    day.send(RevokeCredential("cork", old), by="cork")

    assert keys_of(day, "cork") == [key(2)]


def test_only_an_operator_touches_the_keys_of_others(day):
    credential = issue(day, "operator", 1)

    with refused("not_yours"):
        issue(day, "operator", 2, by="cork")
    with refused("not_yours"):
        day.send(RevokeCredential("operator", credential), by="cork")


def test_a_revoked_key_never_comes_back(day):
    credential = issue(day, "cork", 1)
    day.send(RevokeCredential("cork", credential))

    with refused("already_registered"):
        issue(day, "operator", 1)
    with refused("unknown_credential"):
        day.send(RevokeCredential("cork", credential))


@pytest.mark.parametrize("text", [key(1)[:20] + key(2)[20:], key(1)[:-1], key(1).lower(), ""])
def test_a_mistyped_key_is_refused(day, text):
    with refused("bad_text"):
        day.send(IssueCredential("cork", text))


def test_a_user_has_eight_keys_at_most(day):
    for number in range(8):
        issue(day, "cork", number)

    with refused("too_many_credentials"):
        issue(day, "cork", 8)


def test_a_removed_user_loses_its_keys_and_its_id_is_retired(day):
    issue(day, "cork", 1)

    day.send(RemoveUser("cork"))

    assert keys_of(day, "cork") == []
    with refused("unknown_user"):
        day.bid("cork-wind", (5, 10))
    with refused("already_registered"):
        day.send(AddUser("cork", "cork", Role.PARTICIPANT))


def test_the_last_operator_who_can_sign_in_cannot_be_locked_out(day):
    credential = issue(day, "operator", 1)
    day.send(AddUser("deputy", "system-operator", Role.OPERATOR))

    for command in (RevokeCredential("operator", credential), RemoveUser("operator")):
        with refused("last_operator"):
            day.send(command)
    issue(day, "deputy", 2)
    day.send(RemoveUser("operator"))

    assert keys_of(day, "operator") == []
