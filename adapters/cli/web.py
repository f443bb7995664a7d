"""`web` and `invite`."""

from __future__ import annotations

from contextlib import closing
from typing import TYPE_CHECKING

from gatebook.adapters.cli.access import DEFAULT_ACCESS, Access
from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory
from gatebook.adapters.problems import UnusableError

if TYPE_CHECKING:
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.adapters.settings import Settings


def web(*, http_port: int | None = None, access: Access = DEFAULT_ACCESS) -> None:
    """Serve the console and the HTTP API. It needs the venue's directory and the web credentials.

    Parameters
    ----------
    http_port
        The port, if not the one in the venue's settings.
    """
    from msgspec.structs import replace

    from gatebook.adapters.cli.running import run_async
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.adapters.http.app import serve_web
    from gatebook.adapters.settings import Settings
    from gatebook.engine.founding import WEB

    venue = VenueDirectory.existing(access.directory)
    settings = Settings.load(venue)
    settings = replace(settings, http_port=http_port or settings.http_port)
    run_async(serve_web(venue, settings, access.load(WEB)))


def invite(user: str, /, *, directory: Directory = DEFAULT_DIRECTORY) -> None:
    """Print a link at which a user chooses a password. It works once, for seven days.

    Parameters
    ----------
    user
        A user that has been added to the venue.
    """
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.adapters.settings import Settings
    from gatebook.domain.messages import PEOPLE
    from gatebook.engine.snapshots import Snapshots, restore

    venue = VenueDirectory.existing(directory)
    with venue.open_log() as log:
        role = restore(log, Snapshots(venue.snapshots)).venue.core.parties.user(user).role
    if role not in PEOPLE:
        raise UnusableError(f"{user} has the {role} role, which is for a process and not a person.")
    print(invitation_link(venue, Settings.load(venue), user))


def invitation_link(venue: VenueDirectory, settings: Settings, user: str) -> str:
    from gatebook.adapters.vault.database import Vault
    from gatebook.adapters.vault.passes import Kind, Passes

    with closing(Vault(venue.vault_url)) as vault:
        return settings.invitation_url(Passes(vault).issue(user, Kind.INVITATION))
