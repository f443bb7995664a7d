"""How a venue is deployed. Market rules are not here: they are in the log."""

from pathlib import Path
from typing import Annotated, Self

import msgspec

from gatebook.adapters.credentials import write_private
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.notices.settings import MailSettings, WebhookSettings
from gatebook.adapters.problems import UnusableError


class Settings(msgspec.Struct, forbid_unknown_fields=True):
    nats_port: int
    http_port: int = 8000
    http_host: str = "127.0.0.1"
    public_url: str = ""
    """Where people reach the console, if a proxy stands in front of it."""
    database_url: str = ""
    cluster_url: str = ""
    """An external NATS cluster's servers, with commas between. If empty, `serve` starts one."""
    cluster_ca_file: str = ""
    failover_seconds: Annotated[float, msgspec.Meta(ge=1)] = 3.0
    commands_per_second: Annotated[int, msgspec.Meta(ge=1)] = 500
    """For each participant. It may save up ten seconds' worth."""
    mail: MailSettings | None = None
    sms_webhook: WebhookSettings | None = None

    @property
    def console_url(self) -> str:
        host = "127.0.0.1" if self.http_host in ("0.0.0.0", "::") else self.http_host
        host = f"[{host}]" if ":" in host else host
        return self.public_url.rstrip("/") or f"http://{host}:{self.http_port}"

    def invitation_url(self, secret: str) -> str:
        return f"{self.console_url}/welcome?invitation={secret}"

    @property
    def nats_url(self) -> str:
        return self.cluster_url or f"nats://127.0.0.1:{self.nats_port}"

    @property
    def nats_ca(self) -> str:
        """The certificate that the cluster's is checked against, if the system does not know it."""
        return Path(self.cluster_ca_file).read_text("ascii") if self.cluster_ca_file else ""

    @classmethod
    def load(cls, directory: VenueDirectory) -> Self:
        try:
            return msgspec.json.decode(directory.settings.read_bytes(), type=cls)
        except (OSError, msgspec.DecodeError) as error:
            raise UnusableError(f"Cannot read {directory.settings}: {error}") from None

    def save(self, directory: VenueDirectory) -> None:
        write_private(directory.settings, msgspec.json.format(msgspec.json.encode(self)) + b"\n")
