"""`init`, `serve` and `snapshot`."""

import sys
from typing import Annotated

from cyclopts import Parameter, validators

from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory, Format, Output
from gatebook.adapters.cli.output import check_destination, write_result
from gatebook.adapters.cli.progress import progress
from gatebook.adapters.cli.running import run_async, stop_signal
from gatebook.adapters.commands import read_time
from gatebook.adapters.creation import create_venue
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.settings import Settings
from gatebook.engine.founding import OPERATOR
from gatebook.engine.log import Log
from gatebook.engine.snapshots import Snapshots, restore

Port = Annotated[int | None, Parameter(validator=validators.Number(gte=1, lte=65535))]
Count = Annotated[int, Parameter(validator=validators.Number(gte=0, lte=64))]


def init(
    *,
    directory: Directory = DEFAULT_DIRECTORY,
    name: str = "gatebook",
    port: Port = None,
    simulated_from: str | None = None,
    format: Format = "table",  # noqa: A002
    output: Output = None,
) -> None:
    """Create a venue and its first operator.

    Parameters
    ----------
    name
        The venue's name, with which all its NATS subjects start.
    port
        The port for its NATS server. By default, one that is free now.
    simulated_from
        Run on a clock that starts at this time, such as 2027-01-11T09:00Z, and moves when told to.
    """
    check_destination(format, output)
    venue = VenueDirectory(directory)
    starts_at = read_time(simulated_from) if simulated_from else None
    settings = create_venue(venue, name, port, starts_at)
    facts = {
        "venue": name,
        "url": settings.nats_url,
        "operator": OPERATOR,
        "credentials": str(venue.credentials(OPERATOR)),
    }
    write_result(format, output, [], facts)


def serve(
    *,
    directory: Directory = DEFAULT_DIRECTORY,
    port: Port = None,
    workers: Count = 1,
    projector: bool = True,
) -> None:
    """Run a venue: its engine, its NATS server, its workers and its projections.

    Parameters
    ----------
    port
        Listen on this port from now on.
    workers
        How many worker processes to start. With 0, run `gatebook worker` yourself.
    projector
        Keep the SQL views up to date. If not, run `gatebook project` yourself.
    """
    venue = VenueDirectory.existing(directory)
    run_async(_serve(venue, port, workers, projector))


async def _serve(venue: VenueDirectory, port: int | None, workers: int, projector: bool) -> None:
    from gatebook.adapters.wiring import serving

    settings = Settings.load(venue)
    moved = port not in (None, settings.nats_port)
    settings.nats_port = port or settings.nats_port
    async with serving(venue, settings, workers=workers, projector=projector, progress=progress):
        stop = stop_signal()
        if moved:
            settings.save(venue)
        print(f"Serving on {settings.nats_url}. Press Ctrl-C to stop.", file=sys.stderr)
        await stop.wait()


def snapshot(*, directory: Directory = DEFAULT_DIRECTORY) -> None:
    """Save the state, to shorten the next start. A running venue does this by itself."""
    venue = VenueDirectory.existing(directory)
    snapshots = Snapshots(venue.snapshots)
    with Log(venue.log) as log:
        with progress("Reading the log", log.head().seq) as report:
            replica = restore(log, snapshots, report)
        snapshots.save(replica)
    print(f"Saved the state at entry {replica.head.seq}.")
