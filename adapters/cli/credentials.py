"""`credential issue` and `credential revoke`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from cyclopts import App

from gatebook.adapters.cli.access import DEFAULT_ACCESS, Access
from gatebook.adapters.problems import UnusableError

if TYPE_CHECKING:
    from gatebook.adapters.client import Credentials
    from gatebook.domain.messages import Command

app = App(name="credential", help="Issue and revoke credentials.")


@app.command
def issue(user: str, /, *, output: Path | None = None, access: Access = DEFAULT_ACCESS) -> None:
    """Make a key for a user, tell the venue its public half, and write a credentials file.

    Parameters
    ----------
    user
        A user that the operator has added.
    output
        The file to write. By default, USER.json among the credentials in the venue's directory.
    """
    from msgspec.structs import replace

    from gatebook.adapters.cli.running import run_async
    from gatebook.adapters.client import NoAnswerError, RefusedError, UnreachableError
    from gatebook.adapters.credentials import new_seed
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.domain.names import SLUG
    from gatebook.domain.shared.users import IssueCredential

    SLUG.parse(user)
    own = access.load()
    path = output or VenueDirectory.existing(access.directory).credentials(user)
    if path.exists():
        raise UnusableError(f"{path} exists, and may hold a key in use. Name another --output.")
    issued = replace(own, user=user, seed=new_seed())
    # The file comes first, so that no key is ever in force without its secret having been kept.
    issued.save(path)
    try:
        run_async(_send(own, IssueCredential(user, issued.public_key)))
    except (RefusedError, UnreachableError) as error:
        if not isinstance(error, NoAnswerError):
            path.unlink()
        raise
    print(f"Issued credential {issued.id} to {user}, in {path}.")


@app.command
def revoke(user: str, credential: str, /, *, access: Access = DEFAULT_ACCESS) -> None:
    """End a credential's access at once.

    Parameters
    ----------
    user
        Whose credential it is.
    credential
        Its id, as `gatebook show credentials` lists it.
    """
    from gatebook.adapters.cli.running import run_async
    from gatebook.domain.shared.users import RevokeCredential

    run_async(_send(access.load(), RevokeCredential(user, credential)))
    print(f"Revoked credential {credential} of {user}.")


async def _send(credentials: Credentials, command: Command) -> None:
    from gatebook.adapters.client import Client

    async with Client.connect(credentials) as client:
        await client.send(command)
