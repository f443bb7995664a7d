"""Sessions, API tokens and invitations: random secrets, of which only the hashes are kept."""

import secrets
from collections.abc import Callable
from enum import StrEnum, auto
from hashlib import sha256
from time import time
from typing import NamedTuple

from sqlalchemy import (
    BigInteger,
    Column,
    Table,
    Text,
    bindparam,
    delete,
    insert,
    or_,
    select,
    update,
)

from gatebook.adapters.vault.database import SCHEMA, Vault

HOUR, DAY = 3600, 86400
IDLE_SECONDS = HOUR
MOST_PASSES = 50
"""Of one kind, for one user. A further one ends the oldest."""


class Kind(StrEnum):
    SESSION = auto()
    TOKEN = auto()
    INVITATION = auto()


LIFETIME_SECONDS = {Kind.SESSION: 12 * HOUR, Kind.TOKEN: 365 * DAY, Kind.INVITATION: 7 * DAY}

PASSES = Table(
    "vault_passes",
    SCHEMA,
    Column("id", Text, primary_key=True),
    Column("user_id", Text, nullable=False, index=True),
    Column("kind", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("expires_at", BigInteger, nullable=False),
    Column("used_at", BigInteger, nullable=False),
    Column("message", Text),
)
_BY_ID = select(PASSES).filter_by(id=bindparam("id"))


class Pass(NamedTuple):
    """Its id is its secret's hash. Times are in seconds, by the real clock."""

    id: str
    user: str
    kind: str
    name: str
    expires_at: int
    used_at: int
    message: str | None
    """What a session's next page is to show."""


class Passes:
    def __init__(self, vault: Vault, clock: Callable[[], float] = time) -> None:
        vault.keep(PASSES)
        self._vault = vault
        self._clock = clock

    def issue(self, user: str, kind: Kind, name: str = "", seconds: int | None = None) -> str:
        """Returns the secret, which cannot be found out again."""
        secret, now = secrets.token_urlsafe(32), int(self._clock())
        expires_at = now + min(seconds or LIFETIME_SECONDS[kind], LIFETIME_SECONDS[kind])
        kept = 0 if kind is Kind.INVITATION else MOST_PASSES - 1
        own = select(PASSES.c.id).where(PASSES.c.user_id == user, PASSES.c.kind == kind)
        surplus = own.order_by(PASSES.c.used_at.desc()).offset(kept)
        with self._vault.transaction() as connection:
            connection.execute(
                delete(PASSES).where(or_(PASSES.c.expires_at <= now, PASSES.c.id.in_(surplus)))
            )
            row = (_hash(secret), user, kind, name, expires_at, now, None)
            connection.execute(insert(PASSES).values(row))
        return secret

    def find(self, secret: str, *kinds: Kind, active: bool = True) -> Pass | None:
        """A session ends after an idle hour. A page that refreshes itself is not `active` use."""
        now = int(self._clock())
        with self._vault.transaction() as connection:
            row = connection.execute(_BY_ID, {"id": _hash(secret)}).first()
            found = Pass(*row) if row else None
            if found is None or found.kind not in kinds or now >= found.expires_at:
                return None
            if found.kind == Kind.SESSION and now - found.used_at >= IDLE_SECONDS:
                return None
            if active and now - found.used_at >= 60:
                connection.execute(update(PASSES).filter_by(id=found.id).values(used_at=now))
        return found

    def of(self, user: str, kind: Kind) -> list[Pass]:
        own = select(PASSES).where(PASSES.c.user_id == user, PASSES.c.kind == kind)
        live = own.where(PASSES.c.expires_at > int(self._clock())).order_by(PASSES.c.expires_at)
        with self._vault.transaction() as connection:
            return [Pass(*row) for row in connection.execute(live)]

    def end(self, user: str, pass_id: str) -> bool:
        """Whether it was there to end. So of two who race to use an invitation, one wins."""
        own = delete(PASSES).where(PASSES.c.user_id == user, PASSES.c.id == pass_id)
        with self._vault.transaction() as connection:
            return connection.execute(own).rowcount == 1

    def end_all(self, user: str) -> None:
        with self._vault.transaction() as connection:
            connection.execute(delete(PASSES).where(PASSES.c.user_id == user))

    def leave_message(self, pass_id: str, message: str | None) -> None:
        with self._vault.transaction() as connection:
            connection.execute(update(PASSES).where(PASSES.c.id == pass_id).values(message=message))


def _hash(secret: str) -> str:
    return sha256(secret.encode(errors="replace")).hexdigest()
