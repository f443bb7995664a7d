"""A credentials file: who its holder is, where the venue listens, and the secret key."""

import os
import secrets
from pathlib import Path
from typing import Self

import msgspec
import nkeys

from gatebook.adapters.problems import UnusableError
from gatebook.domain.names import SLUG
from gatebook.domain.parties import credential_id
from gatebook.domain.refusals import RefusedError


def new_seed() -> str:
    seed: bytes = nkeys.encode_seed(secrets.token_bytes(32), nkeys.PREFIX_BYTE_USER)
    return seed.decode()


def public_key(seed: str) -> str:
    key: bytes = nkeys.from_seed(seed.encode()).public_key
    return key.decode()


class Credentials(msgspec.Struct, frozen=True, omit_defaults=True):
    url: str
    venue: str
    user: str
    seed: str
    ca: str = ""
    """A certificate, as PEM, to check the server's against. With one, only TLS will do."""

    def __repr__(self) -> str:
        return f"<Credentials of {self.user} at {self.venue}>"

    @property
    def public_key(self) -> str:
        return public_key(self.seed)

    @property
    def id(self) -> str:
        return credential_id(self.public_key)

    @classmethod
    def load(cls, path: Path | str) -> Self:
        try:
            credentials = msgspec.json.decode(Path(path).read_bytes(), type=cls)
            SLUG.parse(credentials.venue)
            SLUG.parse(credentials.user)
            public_key(credentials.seed)
        except FileNotFoundError:
            raise UnusableError(f"There is no credentials file {path}.") from None
        except (msgspec.DecodeError, RefusedError, nkeys.NkeysError, ValueError) as error:
            raise UnusableError(f"{path} is not a credentials file: {error}") from None
        return credentials

    def save(self, path: Path) -> None:
        write_private(path, msgspec.json.format(msgspec.json.encode(self)) + b"\n")


class EngineKeys(msgspec.Struct, frozen=True):
    """With one the engine signs in to NATS, and with the other it signs checkpoints."""

    nats_seed: str
    signing_seed: str

    def __repr__(self) -> str:
        return "<EngineKeys>"

    @classmethod
    def kept_in(cls, path: Path) -> Self:
        """Makes them if there are none yet."""
        if not path.exists():
            write_private(path, msgspec.json.encode(cls(new_seed(), secrets.token_hex(32))))
        try:
            return msgspec.json.decode(path.read_bytes(), type=cls)
        except msgspec.DecodeError as error:
            raise UnusableError(f"{path} does not hold an engine's keys: {error}") from None


def write_private(path: Path, content: bytes) -> None:
    """Replaces the file in one step, with one that only its owner can read."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}")
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
