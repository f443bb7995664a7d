"""The one place where a served venue is put together."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import AbstractContextManager, AsyncExitStack, asynccontextmanager, closing

import structlog
from nats.aio.client import Client

from gatebook.adapters.background import background
from gatebook.adapters.children import gatebook, keep_running, run_once
from gatebook.adapters.credentials import new_seed, public_key
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.nats.calls import Switchboard
from gatebook.adapters.nats.connection import UnreachableError, close, connect
from gatebook.adapters.nats.enquiries import Enquiries
from gatebook.adapters.nats.job_desk import JobDesk
from gatebook.adapters.nats.order_entry import OrderEntry
from gatebook.adapters.nats.publisher import Publisher
from gatebook.adapters.nats.server import BundledServer
from gatebook.adapters.ports import wait_for_listener, wait_for_port
from gatebook.adapters.settings import Settings
from gatebook.engine.commits import Committer
from gatebook.engine.founding import WORKER, resume
from gatebook.engine.job_board import JobBoard
from gatebook.engine.snapshots import Snapshots
from gatebook.projections.database import sqlite_url
from gatebook.projections.queries import Views

BYTES_BETWEEN_SNAPSHOTS = 16 * 2**20

ShowProgress = Callable[[str, int], AbstractContextManager[Callable[[int], None]]]

logger = structlog.get_logger()


@asynccontextmanager
async def serving(
    directory: VenueDirectory,
    settings: Settings,
    *,
    workers: int = 1,
    projector: bool = True,
    web: bool = False,
    progress: ShowProgress,
) -> AsyncIterator[None]:
    """Serves the venue for the length of the block. If the engine fails, so does the block."""
    async with AsyncExitStack() as stack:
        log = stack.enter_context(directory.log_to_continue())
        snapshots = Snapshots(directory.snapshots)
        with progress("Reading the log", log.head().seq) as report:
            sequencer = resume(log, snapshots, report)
        state = sequencer.venue.state
        views = stack.enter_context(closing(Views(sqlite_url(directory.views))))

        if web:
            await wait_for_port(settings.http_port, settings.http_host)
        seed = new_seed()
        server = BundledServer(directory, settings.nats_port, state.core, public_key(seed))
        await stack.enter_async_context(server.running())
        connection = await connect(server.url, seed)
        stack.push_async_callback(close, connection)

        publisher = Publisher(connection, state)
        committer = Committer(sequencer, publisher.on_sealed)
        switchboard = Switchboard(connection, state.core, committer)
        board = JobBoard(state)
        async with background() as start:
            entry = OrderEntry(committer, board, server.authorise, start)
            await switchboard.take("commands", entry.commands)
            await switchboard.take("check", entry.check)
            await Enquiries(switchboard, sequencer, publisher.depth, views, start).listen()
            await JobDesk(switchboard, sequencer, board).listen()
            await connection.flush()

            start(committer.run())
            start(publisher.beat(committer))
            start(_stop_if_closed(connection))
            start(_take_snapshots(directory, committer))
            access = ("--credentials", directory.credentials(WORKER), "--url", server.url)
            for _ in range(workers):
                start(keep_running("worker", gatebook("worker", *access)))
            if projector:
                project = gatebook("project", "--dir", directory.path, *access)
                start(keep_running("projector", project))
            if web:
                where = ("--url", server.url, "--http-port", str(settings.http_port))
                start(keep_running("web", gatebook("web", "--dir", directory.path, *where)))
                await wait_for_listener(settings.http_host, settings.http_port)
            logger.info("serving", venue=state.core.name, url=server.url, seq=state.core.seq)

            yield

            await switchboard.hang_up()
            await committer.saved_all()
        if sequencer.replica.head.seq == state.core.seq and log.holds(sequencer.replica.head):
            snapshots.save(sequencer.replica)
        logger.info("stopped", seq=committer.saved.seq)


async def _stop_if_closed(connection: Client) -> None:
    """nats-py gives up on a connection that the server rejects. An engine must not sit deaf."""
    while not connection.is_closed:  # noqa: ASYNC110
        await asyncio.sleep(1)
    raise UnreachableError(f"The NATS server closed the connection: {connection.last_error}")


async def _take_snapshots(directory: VenueDirectory, committer: Committer) -> None:
    """Another process makes each snapshot from the log, so trading never pauses for one."""
    taken_at = 0
    while True:
        await asyncio.sleep(1)
        if committer.bytes_saved - taken_at >= BYTES_BETWEEN_SNAPSHOTS:
            taken_at = committer.bytes_saved
            if status := await run_once(gatebook("snapshot", "--dir", directory.path)):
                logger.error("snapshot_failed", status=status)
