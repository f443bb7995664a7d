"""Users' e-mail addresses and phone numbers, each with the salt of the hash that is in the log."""

import hmac
import re
from secrets import token_hex
from typing import NamedTuple, Self

from sqlalchemy import BigInteger, Column, Table, Text, insert, select, update

from gatebook.adapters.vault.database import SCHEMA, Vault
from gatebook.domain.names import Shape

# Narrower than the standard, so that an address can be nothing else in a header.
EMAIL = Shape(
    re.compile(r"(?=.{1,254}\Z)[\w+'-]+(\.[\w+'-]+)*@[a-zA-Z0-9-]+(\.[a-zA-Z0-9-]+)+", re.ASCII),
    "one e-mail address, such as name@example.com",
)
PHONE = Shape(
    re.compile(r"\+[1-9][0-9]{6,14}"), "a phone number with its country code, such as +447700900123"
)

CONTACTS = Table(
    "vault_contacts",
    SCHEMA,
    Column("user_id", Text, primary_key=True),
    Column("email", Text, nullable=False),
    Column("phone", Text, nullable=False),
    Column("salt", Text, nullable=False),
    Column("first_seq", BigInteger, nullable=False),
    Column("seq", BigInteger, nullable=False),
)


class Contact(NamedTuple):
    """Either detail may be empty."""

    email: str = ""
    phone: str = ""
    salt: str = ""

    @classmethod
    def checked(cls, email: str, phone: str) -> Self:
        email, phone = email.strip(), re.sub(r"[ -]", "", phone)
        return cls(email and EMAIL.parse(email), phone and PHONE.parse(phone), token_hex(32))

    @property
    def digest(self) -> str:
        details = f"{self.email}\n{self.phone}".encode()
        return hmac.new(bytes.fromhex(self.salt), details, "sha256").hexdigest()


class Contacts:
    def __init__(self, vault: Vault) -> None:
        vault.keep(CONTACTS)
        self._vault = vault

    def of(self, user: str) -> Contact:
        details = select(CONTACTS.c.email, CONTACTS.c.phone, CONTACTS.c.salt)
        with self._vault.transaction() as connection:
            row = connection.execute(details.where(CONTACTS.c.user_id == user)).first()
        return Contact(*row) if row else Contact()

    def set(self, user: str, contact: Contact, seq: int) -> None:
        """`seq` is the entry that has its hash. Of two changes that race, the log's later wins."""
        own = CONTACTS.c.user_id == user
        with self._vault.transaction() as connection:
            if connection.scalar(select(CONTACTS.c.seq).where(own)) is None:
                connection.execute(insert(CONTACTS).values((user, *contact, seq, seq)))
            else:
                older = update(CONTACTS).where(own, CONTACTS.c.seq < seq)
                connection.execute(older.values(seq=seq, **contact._asdict()))
