"""`nats-config` and `checkpoint`."""

import json
from pathlib import Path

from gatebook.adapters.cli.access import DEFAULT_ACCESS, Access
from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory


def nats_config(*, directory: Directory = DEFAULT_DIRECTORY, output: Path | None = None) -> None:
    """Write what each of the venue's keys may do, for an external NATS cluster.

    Include the file in an account on each server, and reload them whenever credentials change.

    Parameters
    ----------
    output
        Write to this file, not to standard output.
    """
    from gatebook.adapters.credentials import EngineKeys, public_key, write_private
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.adapters.nats.authorisation import venue_users
    from gatebook.engine.snapshots import Snapshots, restore

    venue = VenueDirectory.existing(directory)
    with venue.open_log() as log:
        core = restore(log, Snapshots(venue.snapshots)).venue.core
    engine_key = public_key(EngineKeys.kept_in(venue.engine_keys).nats_seed)
    users = json.dumps(venue_users(core, engine_key), indent=1)
    text = f"# The venue {core.name}, as of entry {core.seq}.\nusers: {users}\n"
    if output is None:
        print(text, end="")
    else:
        write_private(output, text.encode())
        # It holds only public keys, and the server may run as another user.
        output.chmod(0o644)


def checkpoint(*, access: Access = DEFAULT_ACCESS) -> None:
    """Print a signed checkpoint of a running venue's log. Keep it for `verify --against`."""
    from gatebook.adapters.cli.running import run_async
    from gatebook.adapters.client import Client
    from gatebook.adapters.encodings import JSON

    async def ask() -> bytes:
        async with Client.connect(access.load()) as client:
            return JSON.encode(await client.checkpoint())

    print(run_async(ask()).decode())
