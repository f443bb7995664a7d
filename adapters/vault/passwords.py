"""Passwords, hashed with Argon2id, and the limit on guessing them."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from threading import Semaphore
from time import time

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from sqlalchemy import BigInteger, Column, Table, Text, delete, func, insert, select

from gatebook.adapters.vault.database import SCHEMA, Vault
from gatebook.domain.refusals import Ground

WRONG_PASSWORD = Ground("wrong_password", "That user and password do not go together.")
WEAK_PASSWORD = Ground(
    "weak_password",
    "A password has {least} to {most} printable characters, five of them different.",
)
TOO_MANY_ATTEMPTS = Ground(
    "too_many_attempts", "There have been too many wrong passwords. Wait {minutes} minutes."
)

SHORTEST, LONGEST = 12, 256
WINDOW_MINUTES = 15
# One address cannot lock a user out for everyone else, and many addresses cannot guess without end.
MOST_FAILURES = {"pair": 5, "address": 30, "user": 50}

PASSWORDS = Table(
    "vault_passwords",
    SCHEMA,
    Column("user_id", Text, primary_key=True),
    Column("hash", Text, nullable=False),
)
FAILURES = Table(
    "vault_failures",
    SCHEMA,
    Column("user_id", Text, nullable=False),
    Column("address", Text, nullable=False),
    Column("at", BigInteger, nullable=False),
)


class Passwords:
    def __init__(self, vault: Vault, clock: Callable[[], float] = time) -> None:
        vault.keep(PASSWORDS, FAILURES)
        self._vault = vault
        self._clock = clock
        self._hasher = PasswordHasher()
        # Each hash takes 64 MB.
        self._hashing = Semaphore(2)

    def has(self, user: str) -> bool:
        return self._hash_of(user) is not None

    def set(self, user: str, password: str) -> None:
        check_strength(password)
        with self._hashing:
            hashed = self._hasher.hash(password)
        with self._vault.transaction() as connection:
            connection.execute(delete(PASSWORDS).where(PASSWORDS.c.user_id == user))
            connection.execute(delete(FAILURES).where(FAILURES.c.user_id == user))
            connection.execute(insert(PASSWORDS).values((user, hashed)))

    def remove(self, user: str) -> None:
        with self._vault.transaction() as connection:
            for table in (PASSWORDS, FAILURES):
                connection.execute(delete(table).where(table.c.user_id == user))

    def check(self, user: str, password: str, address: str) -> None:
        """Takes as long, and says the same, whether or not the user exists."""
        user = user[:64] if user.isprintable() else ""
        self._count_attempt(user, address)
        hashed = self._hash_of(user)
        with self._hashing, suppress(VerificationError, UnicodeError):
            if self._hasher.verify(hashed or self._decoy, password[: LONGEST + 1]) and hashed:
                own = (FAILURES.c.user_id == user, FAILURES.c.address == address)
                with self._vault.transaction() as connection:
                    connection.execute(delete(FAILURES).where(*own))
                return
        raise WRONG_PASSWORD()

    def _count_attempt(self, user: str, address: str) -> None:
        """An attempt is a failure until it succeeds, so that many at once are all counted."""
        now = int(self._clock())
        by_user, by_address = FAILURES.c.user_id == user, FAILURES.c.address == address
        scopes = {"pair": by_user & by_address, "address": by_address, "user": by_user}
        with self._vault.transaction() as connection:
            connection.execute(delete(FAILURES).where(FAILURES.c.at <= now - 60 * WINDOW_MINUTES))
            for scope, within in scopes.items():
                count = connection.scalar(select(func.count()).select_from(FAILURES).where(within))
                if (count or 0) >= MOST_FAILURES[scope]:
                    raise TOO_MANY_ATTEMPTS(minutes=WINDOW_MINUTES)
            connection.execute(insert(FAILURES).values((user, address, now)))

    def _hash_of(self, user: str) -> str | None:
        with self._vault.transaction() as connection:
            hashed: str | None = connection.scalar(
                select(PASSWORDS.c.hash).where(PASSWORDS.c.user_id == user)
            )
        return hashed

    @cached_property
    def _decoy(self) -> str:
        return self._hasher.hash("")


def check_strength(password: str) -> None:
    if (
        not SHORTEST <= len(password) <= LONGEST
        or len({*password}) < 5
        or not password.isprintable()
    ):
        raise WEAK_PASSWORD(least=SHORTEST, most=LONGEST)
