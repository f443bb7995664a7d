"""`init`, `serve` and `snapshot`."""

import re
import ssl
import sys
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter, validators

from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory, Format, Output
from gatebook.adapters.problems import UnusableError

Port = Annotated[int | None, Parameter(validator=validators.Number(gte=1, lte=65535))]
Count = Annotated[int, Parameter(validator=validators.Number(gte=0, lte=64))]

_NATS_URL = re.compile(r"(nats|tls)://([\w.-]+|\[[0-9a-fA-F:]+\]):\d{1,5}")


def init(
    *,
    directory: Directory = DEFAULT_DIRECTORY,
    name: str = "gatebook",
    market: Annotated[tuple[str, ...], Parameter(negative=())] = ("dassa",),
    port: Port = None,
    database: str = "",
    cluster: str = "",
    cluster_ca: Path | None = None,
    simulated_from: str | None = None,
    format: Format = "table",  # noqa: A002
    output: Output = None,
) -> None:
    """Create a venue and its first operator.

    Parameters
    ----------
    name
        The venue's name, with which all its NATS subjects start.
    market
        A market to open on its preset rules: dassa, capacity, star, flex or curtailment. Repeat it
        for several.
    port
        The port for its NATS server. By default, one that is free now.
    database
        Keep the log, views and vault in this empty PostgreSQL database, given as a URL.
    cluster
        Use these NATS servers, such as tls://a:4222,tls://b:4222, and start none.
    cluster_ca
        The certificate against which the cluster's is checked, if the system does not know it.
    simulated_from
        Run on a clock that starts at this time, such as 2027-01-11T09:00Z, and moves when told to.
    """
    from gatebook.adapters.cli.markets import check_markets
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.cli.web import invitation_link
    from gatebook.adapters.commands import read_time
    from gatebook.adapters.creation import create_venue
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.adapters.ports import free_port
    from gatebook.adapters.settings import Settings
    from gatebook.engine.founding import OPERATOR

    check_destination(format, output)
    check_markets(*market)
    venue = VenueDirectory(directory)
    starts_at = read_time(simulated_from) if simulated_from else None
    _check_servers(database, cluster, cluster_ca)
    settings = Settings(
        port or free_port(),
        free_port(),
        database_url=database,
        cluster_url=cluster,
        cluster_ca_file=str(cluster_ca.resolve()) if cluster_ca else "",
    )
    create_venue(venue, name, settings, starts_at, market)
    facts = {
        "venue": name,
        "url": settings.nats_url,
        "operator": OPERATOR,
        "credentials": str(venue.credentials(OPERATOR)),
        "choose_a_password_at": invitation_link(venue, settings, OPERATOR),
    }
    write_result(format, output, [], facts)


def _check_servers(database: str, cluster: str, cluster_ca: Path | None) -> None:
    if database and not database.startswith(("postgresql://", "postgres://")):
        raise UnusableError("--database takes a URL that starts with postgresql://.")
    if cluster and not all(map(_NATS_URL.fullmatch, cluster.split(","))):
        raise UnusableError("--cluster takes URLs such as tls://a:4222,tls://b:4222.")
    if cluster_ca and not cluster:
        raise UnusableError("--cluster-ca needs --cluster, as the bundled server has no TLS.")
    if cluster_ca:
        try:
            ssl.create_default_context(cadata=cluster_ca.read_text("ascii") or " ")
        except (OSError, ValueError) as error:
            raise UnusableError(f"{cluster_ca} is not a PEM certificate: {error}") from None


def serve(
    *,
    directory: Directory = DEFAULT_DIRECTORY,
    port: Port = None,
    http_port: Port = None,
    workers: Count = 1,
    projector: bool = True,
    web: bool = True,
) -> None:
    """Run a venue: its engine, its NATS server, its workers, its projections and its console.

    On an external cluster, it stands by for as long as another engine leads.

    Parameters
    ----------
    port
        Have NATS listen on this port from now on.
    http_port
        Serve the console and the HTTP API on this port from now on.
    workers
        How many worker processes to start. With 0, run `gatebook worker` yourself.
    projector
        Keep the SQL views up to date. If not, run `gatebook project` yourself.
    web
        Serve the console and the HTTP API. If not, run `gatebook web` yourself.
    """
    from msgspec.structs import replace

    from gatebook.adapters.cli.progress import progress
    from gatebook.adapters.cli.running import run_async, stop_signal
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.adapters.settings import Settings
    from gatebook.adapters.wiring import serving

    venue = VenueDirectory.existing(directory)
    saved = Settings.load(venue)
    settings = replace(
        saved, nats_port=port or saved.nats_port, http_port=http_port or saved.http_port
    )

    async def run() -> None:
        async with serving(
            venue, settings, workers=workers, projector=projector, web=web, progress=progress
        ):
            stop = stop_signal()
            if settings != saved:
                settings.save(venue)
            where = f"{settings.nats_url} and {settings.console_url}" if web else settings.nats_url
            print(f"Serving on {where}. Press Ctrl-C to stop.", file=sys.stderr)
            await stop.wait()

    run_async(run())


def snapshot(*, directory: Directory = DEFAULT_DIRECTORY) -> None:
    """Save the state, to shorten the next start. A running venue does this by itself."""
    from gatebook.adapters.cli.progress import progress
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.engine.snapshots import Snapshots, restore

    venue = VenueDirectory.existing(directory)
    snapshots = Snapshots(venue.snapshots)
    with venue.open_log() as log:
        with progress("Reading the log", log.head().seq) as report:
            replica = restore(log, snapshots, report)
        snapshots.save(replica)
    print(f"Saved the state at entry {replica.head.seq}.")
