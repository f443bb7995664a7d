"""Notices that wait to be sent, and how far through the log they have been collected."""

from collections.abc import Callable, Iterable
from enum import StrEnum, auto
from secrets import token_hex
from time import time
from typing import NamedTuple

from sqlalchemy import BigInteger, Column, Double, Table, Text, delete, insert, select, update

from gatebook.adapters.vault.contacts import CONTACTS
from gatebook.adapters.vault.database import SCHEMA, Vault

LEASE_SECONDS = 90
"""Longer than any one attempt may take."""
FIRST_RETRY_SECONDS, LONGEST_RETRY_SECONDS = 1, 300


class Channel(StrEnum):
    MAIL = auto()
    SMS = auto()


OUTBOX = Table(
    "vault_outbox",
    SCHEMA,
    Column("notice", Text, primary_key=True),
    Column("user_id", Text, primary_key=True),
    Column("channel", Text, primary_key=True),
    Column("seq", BigInteger, nullable=False),
    Column("at", Text, nullable=False),
    Column("subject", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("link", Text, nullable=False),
    Column("attempts", BigInteger, nullable=False, default=0),
    # A claim moves this on by the lease. It is null once the far end has refused for good.
    Column("due_at", Double, index=True),
    Column("problem", Text, nullable=False, default=""),
)
CURSORS = Table(
    "vault_cursors",
    SCHEMA,
    Column("name", Text, primary_key=True),
    Column("seq", BigInteger, nullable=False),
    Column("holder", Text, nullable=False, default=""),
    Column("held_until", Double, nullable=False, default=0),
)

_ADDRESSES = {Channel.MAIL: CONTACTS.c.email, Channel.SMS: CONTACTS.c.phone}


class Letter(NamedTuple):
    """One notice, for one user, by one channel."""

    notice: str
    user_id: str
    channel: Channel
    seq: int
    at: str
    subject: str
    body: str
    link: str


class Claim(NamedTuple):
    letter: Letter
    address: str
    """As it is now, so that a corrected address gets what was waiting."""
    attempts: int


class Backlog(NamedTuple):
    waiting: int
    refused: int


class Outbox:
    """Any number of processes may share it."""

    def __init__(self, vault: Vault, clock: Callable[[], float] = time) -> None:
        vault.keep(OUTBOX, CURSORS, CONTACTS)
        self._vault = vault
        self._clock = clock
        self._holder = token_hex(8)

    def cursor(self, name: str, starts_at: int = 0) -> int:
        with self._vault.transaction() as connection:
            seq: int | None = connection.scalar(select(CURSORS.c.seq).where(CURSORS.c.name == name))
            if seq is None:
                connection.execute(insert(CURSORS).values(name=name, seq=starts_at))
        return starts_at if seq is None else seq

    def hold(self, name: str, seq: int, seconds: float) -> bool:
        """Whether the cursor is still at `seq`, and is now this process's to move."""
        now = self._clock()
        free = (CURSORS.c.holder == self._holder) | (CURSORS.c.held_until <= now)
        cursor = update(CURSORS).where(CURSORS.c.name == name, CURSORS.c.seq == seq, free)
        with self._vault.transaction() as connection:
            held = connection.execute(cursor.values(holder=self._holder, held_until=now + seconds))
            return held.rowcount == 1

    def advance(
        self, name: str, from_seq: int, to_seq: int, letters: Iterable[Letter] = ()
    ) -> None:
        """Moves the cursor and adds the letters or, if another process has moved it, does neither.

        A letter is left out if its user has no such address, or had none at all by its entry.
        """
        cursor = update(CURSORS).where(CURSORS.c.name == name, CURSORS.c.seq == from_seq)
        with self._vault.transaction() as connection:
            if not connection.execute(cursor.values(seq=to_seq, held_until=0)).rowcount:
                return
            contacts = {row.user_id: row for row in connection.execute(select(CONTACTS))}
            rows = [
                letter._asdict() | {"due_at": self._clock()}
                for letter in letters
                if (contact := contacts.get(letter.user_id))
                and getattr(contact, _ADDRESSES[letter.channel].name)
                and contact.first_seq < letter.seq
            ]
            if rows:
                connection.execute(insert(OUTBOX), rows)

    def claim(self, channel: Channel, most: int) -> list[Claim]:
        """Letters that are due. If nothing is heard of one within the lease, it is due again."""
        now = self._clock()
        due = (
            select(*(OUTBOX.c[name] for name in Letter._fields), OUTBOX.c.attempts)
            .where(OUTBOX.c.channel == channel, OUTBOX.c.due_at <= now)
            .order_by(OUTBOX.c.due_at, OUTBOX.c.seq)
            .limit(most)
            .with_for_update(skip_locked=True)
        )
        claims = []
        with self._vault.transaction() as connection:
            for *fields, attempts in connection.execute(due).all():
                letter = Letter(*fields)
                leased = {"due_at": now + LEASE_SECONDS, "attempts": attempts + 1}
                connection.execute(update(OUTBOX).filter_by(**_key(letter)).values(leased))
                own = select(_ADDRESSES[channel]).where(CONTACTS.c.user_id == letter.user_id)
                claims.append(Claim(letter, connection.scalar(own) or "", attempts + 1))
        return claims

    def finish(self, claim: Claim) -> None:
        with self._vault.transaction() as connection:
            connection.execute(delete(OUTBOX).filter_by(**_key(claim.letter)))

    def put_back(self, claim: Claim, problem: str, *, for_good: bool = False) -> None:
        wait = min(FIRST_RETRY_SECONDS * 2 ** min(claim.attempts - 1, 20), LONGEST_RETRY_SECONDS)
        due_at = None if for_good else self._clock() + wait
        # The count of attempts tells whether the lease has passed to another.
        own = update(OUTBOX).filter_by(**_key(claim.letter), attempts=claim.attempts)
        with self._vault.transaction() as connection:
            connection.execute(own.values(due_at=due_at, problem=problem))

    def try_refused_again(self, user: str) -> None:
        refused = update(OUTBOX).where(OUTBOX.c.user_id == user, OUTBOX.c.due_at.is_(None))
        with self._vault.transaction() as connection:
            connection.execute(refused.values(due_at=self._clock()))

    def backlog(self, user: str) -> Backlog:
        with self._vault.transaction() as connection:
            times = connection.scalars(select(OUTBOX.c.due_at).filter_by(user_id=user)).all()
        return Backlog(len(times) - times.count(None), times.count(None))


def _key(letter: Letter) -> dict[str, str]:
    return {"notice": letter.notice, "user_id": letter.user_id, "channel": letter.channel}
