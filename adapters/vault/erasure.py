"""Erasing a person from the vault. The log keeps only hashes, whose salts go with the rest."""

from sqlalchemy import delete

from gatebook.adapters.vault.contacts import CONTACTS
from gatebook.adapters.vault.database import Vault
from gatebook.adapters.vault.details import DETAILS
from gatebook.adapters.vault.outbox import OUTBOX
from gatebook.adapters.vault.passes import PASSES
from gatebook.adapters.vault.passwords import FAILURES, PASSWORDS

PERSONAL_TABLES = (CONTACTS, DETAILS, OUTBOX, PASSES, PASSWORDS, FAILURES)


def erase_user(vault: Vault, user: str) -> int:
    """Returns how many rows there were."""
    vault.keep(*PERSONAL_TABLES)
    with vault.transaction() as connection:
        return sum(
            connection.execute(delete(table).where(table.c.user_id == user)).rowcount
            for table in PERSONAL_TABLES
        )
