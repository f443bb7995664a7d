"""How a venue is deployed. Market rules are not here: they are in the log."""

from typing import Self

import msgspec

from gatebook.adapters.credentials import write_private
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.problems import UnusableError


class Settings(msgspec.Struct, forbid_unknown_fields=True):
    nats_port: int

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
