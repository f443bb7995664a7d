"""The one place where a served venue is put together."""

import asyncio
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import AbstractContextManager, AsyncExitStack, asynccontextmanager, closing
from time import monotonic

import structlog
from eventsourcing.persistence import PersistenceError

from gatebook.adapters.background import background
from gatebook.adapters.children import gatebook, keep_running, run_once, when_idle
from gatebook.adapters.credentials import EngineKeys, public_key
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.nats.admission import RateLimits
from gatebook.adapters.nats.connection import close, connect
from gatebook.adapters.nats.leader import Office, lead
from gatebook.adapters.nats.server import BundledServer
from gatebook.adapters.nats.standby import stand_by
from gatebook.adapters.nats.subjects import Subjects
from gatebook.adapters.ports import wait_for_listener, wait_for_port
from gatebook.adapters.settings import Settings
from gatebook.domain.compiled import CORE
from gatebook.engine.checkpoints import Signer
from gatebook.engine.founding import take_over
from gatebook.engine.log import FencedError, Log, LogUnavailableError
from gatebook.engine.replica import Replica
from gatebook.engine.snapshots import Snapshots, UnsavedSnapshotError, restore
from gatebook.projections.queries import Views

RETRY_SECONDS = 1.0
LOOK_SECONDS = 1.0
ENTRIES_BETWEEN_SNAPSHOTS = 150_000
SECONDS_BETWEEN_SNAPSHOTS = 600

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
    """Serves the venue, as its leader or as a standby, for the length of the block."""
    async with AsyncExitStack() as stack:
        log = stack.enter_context(directory.log_to_continue())
        with progress("Reading the log", log.head().seq) as report:
            replica = restore(log, Snapshots(directory.snapshots), report)
        engine = _Engine(directory, settings, log, replica)
        if web:
            await wait_for_port(settings.http_port, settings.http_host)
        authorise = _left_to_the_operator
        if not settings.cluster_url:
            key = public_key(engine.keys.nats_seed)
            server = BundledServer(
                directory, settings.nats_port, lambda: engine.replica.venue.core, key
            )
            await stack.enter_async_context(server.running())
            authorise = server.authorise
        views = stack.enter_context(closing(Views(directory.views_url)))
        limits = RateLimits(settings.commands_per_second)
        office = Office(directory, views, Signer(engine.keys.signing_seed), limits, authorise)

        async with background() as start:
            start(engine.run(office))
            await engine.ready.wait()
            start(_take_snapshots(directory, engine))
            here = ("--dir", directory.path, "--url", settings.nats_url)
            for _ in range(workers):
                start(keep_running("worker", gatebook("worker", *here)))
            if projector:
                start(keep_running("projector", gatebook("project", *here)))
            if web:
                port = ("--http-port", str(settings.http_port))
                start(keep_running("web", gatebook("web", *here, *port)))
                await wait_for_listener(settings.http_host, settings.http_port)
            logger.info("serving", url=settings.nats_url, core=CORE)

            yield

            await engine.stop()
        logger.info("stopped")


async def _left_to_the_operator() -> None:
    logger.warning("credentials_changed", remedy="Run `gatebook nats-config`, and reload NATS.")


async def _take_snapshots(directory: VenueDirectory, engine: "_Engine") -> None:
    """Another process makes each snapshot from the log, so trading never pauses for one.

    It gets only the processor time that nothing else wants. If the next falls due before it is
    done, it makes way for one that takes a share, so that a start stays short under any load.
    """
    command = gatebook("snapshot", "--dir", directory.path)
    await _snapshot_due(engine, engine.replica.head.seq)
    while True:
        seq = engine.replica.head.seq
        gentle = asyncio.create_task(_take_snapshot(when_idle(command)))
        try:
            await _snapshot_due(engine, seq)
        finally:
            starved = gentle.cancel()
            await asyncio.wait([gentle])
        if starved:
            seq = engine.replica.head.seq
            await _take_snapshot(command)
            await _snapshot_due(engine, seq)


async def _snapshot_due(engine: "_Engine", taken_seq: int) -> None:
    taken_at = monotonic()
    while True:
        await asyncio.sleep(LOOK_SECONDS)
        since = engine.replica.head.seq - taken_seq
        overdue = since and monotonic() - taken_at >= SECONDS_BETWEEN_SNAPSHOTS
        if since >= ENTRIES_BETWEEN_SNAPSHOTS or overdue:
            return


async def _take_snapshot(command: Sequence[str]) -> None:
    try:
        if status := await run_once(command):
            logger.error("snapshot_failed", status=status)
    except OSError as error:
        logger.error("snapshot_failed", cause=str(error))


class _Engine:
    """Leads whenever it can. If it cannot save, it drops its state and reads the log anew."""

    def __init__(
        self, directory: VenueDirectory, settings: Settings, log: Log, replica: Replica
    ) -> None:
        self.keys = EngineKeys.kept_in(directory.engine_keys)
        self.replica = replica
        self.ready = asyncio.Event()
        """Set once it leads, or has heard that another engine does."""
        self._settings = settings
        self._log = log
        self._snapshots = Snapshots(directory.snapshots)
        self._leading = False
        self._stop = asyncio.Event()
        self._stopped = asyncio.Event()

    async def run(self, office: Office) -> None:
        sound = True
        while not self._stop.is_set():
            try:
                if not sound:
                    self.replica = await asyncio.to_thread(restore, self._log, self._snapshots)
                await self._term(office)
            except LogUnavailableError as error:
                replaced = isinstance(error, FencedError)
                if not self._settings.cluster_url and (replaced or not self.ready.is_set()):
                    raise
                logger.error("replaced" if replaced else "cannot_save", cause=str(error))
                sound = False
                await asyncio.sleep(RETRY_SECONDS)
        self._stopped.set()

    async def stop(self) -> None:
        self._stop.set()
        if self._leading:
            await self._stopped.wait()

    async def _term(self, office: Office) -> None:
        """Each term has its own connection, so that nothing of one can be heard in the next."""
        settings, log, replica = self._settings, self._log, self.replica
        inbox = Subjects(replica.venue.core.name).engine_inbox
        connection = await connect(
            settings.nats_url,
            self.keys.nats_seed,
            ca=settings.nats_ca,
            inbox=inbox,
            patience_seconds=float("inf") if self.ready.is_set() else 5.0,
        )
        try:
            if settings.cluster_url:
                await stand_by(connection, log, replica, settings.failover_seconds, self.ready)
            self._leading = True
            sequencer = await asyncio.to_thread(take_over, log, replica, office.signer.public_key)
            await lead(office, connection, sequencer, self.ready, self._stop)
        finally:
            await close(connection)
            self._leading = False
        self._leave_snapshot()

    def _leave_snapshot(self) -> None:
        replica = self.replica
        try:
            if replica.head.seq == replica.venue.core.seq and self._log.holds(replica.head):
                self._snapshots.save(replica)
        except (UnsavedSnapshotError, PersistenceError, OSError) as error:
            logger.error("snapshot_failed", cause=str(error))
