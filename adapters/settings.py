"""How a venue is deployed. Market rules are not here: they are in the log."""

from typing import Self

import msgspec

from gatebook.adapters.credentials import write_private
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.problems import UnusableError


class Settings(msgspec.Struct, forbid_unknown_fields=True):
    nats_port: int
    http_port: int = 8000
    http_host: str = "127.0.0.1"
    public_url: str = ""
    """Where people reach the console, if a proxy stands in front of it."""

    @property
    def console_url(self) -> str:
        host = "127.0.0.1" if self.http_host in ("0.0.0.0", "::") else self.http_host
        host = f"[{host}]" if ":" in host else host
        return self.public_url.rstrip("/") or f"http://{host}:{self.http_port}"

    def invitation_url(self, secret: str) -> str:
        return f"{self.console_url}/welcome?invitation={secret}"

    @property
    def nats_url(self) -> str:
        return f"nats://127.0.0.1:{self.nats_port}"

    @classmethod
    def load(cls, directory: VenueDirectory) -> Self:
        try:
            return msgspec.json.decode(directory.settings.read_bytes(), type=cls)
        except (OSError, msgspec.DecodeError) as error:
            raise UnusableError(f"Cannot read {directory.settings}: {error}") from None

    def save(self, directory: VenueDirectory) -> None:
        write_private(directory.settings, msgspec.json.format(msgspec.json.encode(self)) + b"\n")
