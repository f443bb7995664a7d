import pytest
from argon2 import PasswordHasher

from gatebook.adapters.vault import passwords as passwords_module
from gatebook.adapters.vault.passes import Kind, Passes
from gatebook.adapters.vault.passwords import Passwords
from tests.trading_day import refused
from tests.web import PASSWORD

MINUTE, HOUR, DAY = 60, 3600, 86400


@pytest.fixture
def passwords(vault, clock, monkeypatch):
    """With a hash that is cheap enough to guess at fifty times."""
    monkeypatch.setattr(passwords_module, "PasswordHasher", lambda: PasswordHasher(1, 8, 1))
    made = Passwords(vault, clock)
    made.set("ada", PASSWORD)
    return made


def guess(passwords, attempts):
    for user, address in attempts:
        with refused("wrong_password"):
            passwords.check(user, "a guess", address)


def test_the_file_is_private_and_holds_only_hashes(vault, vault_file):
    Passwords(vault).set("ada", PASSWORD)
    secrets = [Passes(vault).issue("ada", kind) for kind in Kind]
    stored = vault_file.read_bytes()

    assert b"$argon2id$v=19$m=65536," in stored
    assert not any(secret.encode() in stored for secret in [PASSWORD, *secrets])
    assert vault_file.stat().st_mode & 0o777 == 0o600


def test_a_user_with_no_password_cannot_sign_in_with_an_empty_one(passwords):
    with refused("wrong_password"):
        passwords.check("operator", "", "here")


@pytest.mark.parametrize("password", ["eleven char", "a" * 20, "twelve\nletters", "abcde" * 52])
def test_a_weak_password_is_refused_and_the_old_one_stands(passwords, password):
    with refused("weak_password"):
        passwords.set("ada", password)
    passwords.check("ada", PASSWORD, "here")


def test_five_wrong_passwords_stop_that_address_for_fifteen_minutes(passwords, clock):
    guess(passwords, [("ada", "here")] * 5)
    passwords.check("ada", PASSWORD, "elsewhere")
    clock.now += 15 * MINUTE - 1
    with refused("too_many_attempts"):
        passwords.check("ada", PASSWORD, "here")
    clock.now += 1
    passwords.check("ada", PASSWORD, "here")


@pytest.mark.parametrize(
    "attempts", [[(f"u{n}", "here") for n in range(30)], [("ada", f"a{n}") for n in range(50)]]
)
def test_spreading_guesses_over_users_or_addresses_meets_a_limit_too(passwords, attempts):
    guess(passwords, attempts)
    with refused("too_many_attempts"):
        passwords.check("ada", PASSWORD, "here")


def test_a_session_ends_after_an_idle_hour_however_a_page_refreshes_itself(vault, clock):
    passes = Passes(vault, clock)
    secret = passes.issue("ada", Kind.SESSION)
    clock.now += HOUR - 1
    assert passes.find(secret, Kind.SESSION, active=False)
    clock.now += 1
    assert passes.find(secret, Kind.SESSION) is None


def test_a_busy_session_ends_after_twelve_hours(vault, clock):
    passes, alive = Passes(vault, clock), []
    secret = passes.issue("ada", Kind.SESSION)
    for _ in range(24):
        clock.now += 30 * MINUTE
        alive.append(bool(passes.find(secret, Kind.SESSION)))

    assert alive == [True] * 23 + [False]


@pytest.mark.parametrize(("kind", "days"), [(Kind.INVITATION, 7), (Kind.TOKEN, 365)])
def test_a_pass_serves_its_own_purpose_until_it_expires(vault, clock, kind, days):
    passes = Passes(vault, clock)
    secret = passes.issue("ada", kind, seconds=1000 * DAY)
    clock.now += days * DAY - 1
    assert passes.find(secret, kind).user == "ada"
    assert passes.find(secret, *({*Kind} - {kind})) is None
    clock.now += 1
    assert passes.find(secret, kind) is None


def test_a_new_invitation_ends_the_last_and_only_its_user_can_end_a_pass(vault):
    passes = Passes(vault)
    old, new = (passes.issue("ada", Kind.INVITATION) for _ in range(2))
    found = passes.find(new, Kind.INVITATION)

    assert passes.find(old, Kind.INVITATION) is None
    assert [passes.end(user, found.id) for user in ("bob", "ada", "ada")] == [False, True, False]
