"""`gatebook erase`."""

from __future__ import annotations

from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from gatebook.adapters.cli.access import Access
from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory, Format, Output
from gatebook.adapters.problems import UnusableError

if TYPE_CHECKING:
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.domain.shared.notices import ErasePersonalData


def erase(
    user: str,
    /,
    *,
    directory: Directory = DEFAULT_DIRECTORY,
    operator: Annotated[str, Parameter(name="--as")] = "operator",
    format: Format = "table",  # noqa: A002
    output: Output = None,
) -> None:
    """Erase a user's personal data, and log that it was done. The chain stays whole.

    It works with or without a running venue.

    Parameters
    ----------
    user
        The id of a present or past user.
    operator
        The operator in whose name it is logged.
    """
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.cli.running import run_async
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.adapters.vault.database import Vault
    from gatebook.adapters.vault.erasure import erase_user
    from gatebook.domain.names import SLUG
    from gatebook.domain.shared.notices import ErasePersonalData

    check_destination(format, output)
    venue = VenueDirectory.existing(directory)
    command = ErasePersonalData(SLUG.parse(user))
    seq = _enter_alone(venue, operator, command) or run_async(_send(venue, operator, command))
    with closing(Vault(venue.vault_url)) as vault:
        erase_user(vault, user)
    write_result(format, output, [], {"erased": user, "seq": seq})


def _enter_alone(venue: VenueDirectory, operator: str, command: ErasePersonalData) -> int | None:
    """The entry's number, or None if an engine runs or may run, which this would fence."""
    from gatebook.adapters.settings import Settings
    from gatebook.domain.refusals import RefusedError
    from gatebook.engine.founding import take_over
    from gatebook.engine.snapshots import Snapshots, restore

    if Settings.load(venue).cluster_url:
        return None
    with ExitStack() as stack:
        try:
            stack.enter_context(venue.as_only_writer())
        except UnusableError:
            return None
        log = stack.enter_context(venue.open_log(writable=True))
        replica = restore(log, Snapshots(venue.snapshots))
        sender = replica.venue.core.parties.user(operator)
        # A mistyped id must not leave a start of the engine in the log.
        replica.venue.check(sender, command)
        sequencer = take_over(log, replica)
        entry = sequencer.submit(sender, "", command)
        sequencer.commit()
    if entry.refusal:
        raise RefusedError(entry.refusal)
    return entry.seq


async def _send(venue: VenueDirectory, operator: str, command: ErasePersonalData) -> int | None:
    from gatebook.adapters.client import Client

    async with Client.connect(Access(directory=venue.path, user=operator).load()) as client:
        return (await client.send(command)).seq
