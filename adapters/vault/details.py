"""An organisation's private details of some kind, with the salt of the hash that is in the log."""

import hmac
from collections.abc import Mapping
from secrets import token_hex
from typing import NamedTuple, Self

from msgspec import json
from sqlalchemy import BigInteger, Column, Table, Text, delete, insert, select

from gatebook.adapters.vault.database import SCHEMA, Vault

DETAILS = Table(
    "vault_details",
    SCHEMA,
    Column("organisation", Text, primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("user_id", Text, nullable=False),
    Column("fields", Text, nullable=False),
    Column("salt", Text, nullable=False),
    Column("seq", BigInteger, nullable=False),
)


class Details(NamedTuple):
    fields: Mapping[str, str]
    salt: str

    @classmethod
    def salted(cls, fields: Mapping[str, str]) -> Self:
        return cls(fields, token_hex(32))

    @property
    def text(self) -> str:
        return json.encode(dict(self.fields), order="sorted").decode()

    @property
    def digest(self) -> str:
        return hmac.new(bytes.fromhex(self.salt), self.text.encode(), "sha256").hexdigest()


class OrganisationDetails:
    """Details can name people, so they are erased with the user who last saved them."""

    def __init__(self, vault: Vault) -> None:
        vault.keep(DETAILS)
        self._vault = vault

    def of(self, organisation: str, kind: str) -> Details | None:
        wanted = select(DETAILS).filter_by(organisation=organisation, kind=kind)
        with self._vault.transaction() as connection:
            row = connection.execute(wanted).first()
        return Details(json.decode(row.fields), row.salt) if row else None

    def set(self, organisation: str, kind: str, details: Details, user: str, seq: int) -> None:
        """`seq` is the entry that has its hash. Of two changes that race, the log's later wins.

        Details with no fields erase the earlier ones, and their salt.
        """
        own = (DETAILS.c.organisation == organisation, DETAILS.c.kind == kind)
        with self._vault.transaction() as connection:
            connection.execute(delete(DETAILS).where(*own, DETAILS.c.seq < seq))
            if connection.scalar(select(DETAILS.c.seq).where(*own)) is None:
                row = (organisation, kind, user, details.text, details.salt, seq)
                connection.execute(insert(DETAILS).values(row))
