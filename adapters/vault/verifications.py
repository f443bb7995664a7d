"""The verifications that were started from the console, and what each found."""

from collections.abc import Callable
from time import time
from typing import Any, NamedTuple

from msgspec import json
from sqlalchemy import BigInteger, Column, Table, Text, insert, select, update
from sqlalchemy.exc import IntegrityError

from gatebook.adapters.vault.database import SCHEMA, Vault
from gatebook.domain.refusals import Ground

ALREADY_VERIFYING = Ground("already_verifying", "A verification is running. Wait for its result.")

SILENCE_SECONDS = 20
"""One that has given no sign of life for this long ended with its web process."""

VERIFICATIONS = Table(
    "vault_verifications",
    SCHEMA,
    Column("number", BigInteger, primary_key=True, autoincrement=False),
    Column("user_id", Text, nullable=False),
    Column("started_at", BigInteger, nullable=False),
    Column("alive_at", BigInteger, nullable=False),
    Column("finished_at", BigInteger),
    Column("finished_seq", BigInteger),
    Column("facts", Text, nullable=False),
)
_NEWEST_FIRST = select(VERIFICATIONS).order_by(VERIFICATIONS.c.number.desc())


class Verification(NamedTuple):
    """Its time is the venue's. It has no facts if it is running, or was cut short."""

    number: int
    user: str
    started_at: int
    running: bool
    facts: dict[str, Any]


class Verifications:
    def __init__(self, vault: Vault, clock: Callable[[], float] = time) -> None:
        self._vault = vault
        self._clock = clock
        vault.keep(VERIFICATIONS)

    def begin(self, user: str, at: int) -> int:
        """Returns its number. Two web processes that begin at once both take the same one."""
        try:
            with self._vault.transaction() as connection:
                last = connection.execute(_NEWEST_FIRST.limit(1)).first()
                if last and self._read(last).running:
                    raise ALREADY_VERIFYING()
                number: int = last.number + 1 if last else 1
                row = (number, user, at, int(self._clock()), None, None, "{}")
                connection.execute(insert(VERIFICATIONS).values(row))
        except IntegrityError:
            raise ALREADY_VERIFYING() from None
        return number

    def keep_alive(self, number: int) -> None:
        self._change(number, alive_at=int(self._clock()))

    def finish(self, number: int, at: int, seq: int, facts: dict[str, Any]) -> None:
        self._change(number, finished_at=at, finished_seq=seq, facts=json.encode(facts).decode())

    def latest(self, count: int, by: tuple[int, int] | None = None) -> list[Verification]:
        """With `by`, only those that had finished by that time and that entry."""
        wanted, columns = _NEWEST_FIRST.limit(count), VERIFICATIONS.c
        if by:
            wanted = wanted.where(columns.finished_at <= by[0], columns.finished_seq <= by[1])
        with self._vault.transaction() as connection:
            return [self._read(row) for row in connection.execute(wanted)]

    def _read(self, row: Any) -> Verification:
        running = row.finished_at is None and self._clock() - row.alive_at < SILENCE_SECONDS
        facts = json.decode(row.facts)
        return Verification(row.number, row.user_id, row.started_at, running, facts)

    def _change(self, number: int, **values: object) -> None:
        with self._vault.transaction() as connection:
            connection.execute(update(VERIFICATIONS).filter_by(number=number).values(values))
