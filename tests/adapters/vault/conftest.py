from contextlib import closing

import pytest

from gatebook.adapters.vault.database import Vault
from gatebook.projections.database import sqlite_url


class Clock:
    now = 1_800_000_000

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def vault_file(tmp_path):
    return tmp_path / "vault.sqlite"


@pytest.fixture
def vault(vault_file):
    with closing(Vault(sqlite_url(vault_file))) as opened:
        yield opened
