"""The options that say which running venue to talk to, and as whom."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from gatebook.adapters.cli.options import DEFAULT_DIRECTORY

if TYPE_CHECKING:
    from gatebook.adapters.credentials import Credentials


@Parameter(name="*", group="Signing in")
@dataclass(frozen=True)
class Access:
    credentials: Path | None = None
    """A credentials file. Without one, the user's file in the venue's directory is taken."""
    directory: Annotated[Path, Parameter(name="--dir")] = DEFAULT_DIRECTORY
    """The venue's directory."""
    user: Annotated[str | None, Parameter(name="--as")] = None
    """Whose file to take from the venue's directory. By default, the first operator's."""
    url: str | None = None
    """The NATS server, if it is not where the credentials say."""

    def load(self, default_user: str = "operator") -> Credentials:
        from msgspec.structs import replace

        from gatebook.adapters.credentials import Credentials
        from gatebook.adapters.directory import VenueDirectory
        from gatebook.adapters.settings import Settings
        from gatebook.domain.names import SLUG

        if self.credentials:
            credentials = Credentials.load(self.credentials)
            return replace(credentials, url=self.url or credentials.url)
        directory = VenueDirectory.existing(self.directory)
        credentials = Credentials.load(directory.credentials(SLUG.parse(self.user or default_user)))
        settings = Settings.load(directory)
        return replace(credentials, url=self.url or settings.nats_url, ca=settings.nats_ca)


DEFAULT_ACCESS = Access()
