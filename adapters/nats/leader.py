"""One term as the venue's writer: every call answered, every feed published."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import structlog
from nats import errors

from gatebook.adapters.background import background
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.metrics import Metrics
from gatebook.adapters.nats.admission import RateLimits
from gatebook.adapters.nats.calls import DRAIN_SECONDS, Call, Switchboard
from gatebook.adapters.nats.connection import Connection, UnreachableError
from gatebook.adapters.nats.enquiries import Enquiries
from gatebook.adapters.nats.group_entry import GroupEntry
from gatebook.adapters.nats.job_desk import JobDesk
from gatebook.adapters.nats.notary import Notary
from gatebook.adapters.nats.order_entry import OrderEntry
from gatebook.adapters.nats.publisher import Publisher
from gatebook.adapters.nats.resends import Resends
from gatebook.adapters.nats.standby import answer_as_leader
from gatebook.adapters.nats.subjects import Subjects
from gatebook.domain.messages import Role
from gatebook.engine.checkpoints import Signer
from gatebook.engine.commits import Committer
from gatebook.engine.job_board import JobBoard
from gatebook.engine.records import Record
from gatebook.engine.sequencer import Sequencer
from gatebook.projections.queries import Views

logger = structlog.get_logger()


@dataclass(frozen=True)
class Office:
    """What outlasts a term."""

    directory: VenueDirectory
    views: Views
    signer: Signer
    limits: RateLimits
    authorise: Callable[[], Awaitable[None]]


async def lead(
    office: Office,
    connection: Connection,
    sequencer: Sequencer,
    ready: asyncio.Event,
    stop: asyncio.Event,
) -> None:
    """Serves until told to stop, then answers all that has arrived. Raises if it cannot save."""
    state, metrics = sequencer.venue.state, Metrics()
    publisher = Publisher(connection, state)

    def on_saved(record: Record, seconds: float) -> None:
        publisher.wake_followers()
        metrics.saved(record, seconds)

    committer = Committer(sequencer, publisher.on_sealed, on_saved, connection.push)
    board, resends = JobBoard(state), Resends(committer)
    notary = Notary(connection, committer, office.signer, office.directory.checkpoints)
    metrics.gauge("seq", "The last entry that is on disk.", lambda: committer.saved.seq)
    metrics.gauge("jobs_waiting", "Slow work not yet done.", lambda: sum(1 for _ in state.jobs()))

    def give_metrics(call: Call) -> None:
        call.reply(metrics.text())

    async with background() as start:
        switchboard = Switchboard(connection, state.core, committer, office.limits, metrics, start)
        metrics.gauge("queue_depth", "Messages and entries that wait.", switchboard.queue_depth)
        pause = partial(switchboard.paused, "commands")
        entry = OrderEntry(
            committer,
            board,
            office.authorise,
            start,
            office.limits,
            metrics,
            publisher.feeds,
            resends,
            pause,
        )
        await switchboard.take("commands", entry.commands)
        await switchboard.take("check", entry.check)
        await switchboard.take("together", GroupEntry(committer, office.limits, resends).together)
        await switchboard.take("checkpoint", notary.answer)
        await switchboard.take("metrics", give_metrics, roles=(Role.WEB, Role.OPERATOR))
        await Enquiries(switchboard, sequencer, publisher.depth, office.views, start).listen()
        await JobDesk(switchboard, sequencer, board, metrics, resends).listen()
        await answer_as_leader(connection, Subjects(state.core.name))

        start(committer.run())
        start(switchboard.run())
        start(publisher.beat(committer))
        start(publisher.send_long_pages(committer))
        start(publisher.wake_projectors())
        start(notary.run())
        start(_stop_if_closed(connection))
        await connection.flush()
        logger.info("leading", venue=state.core.name, seq=state.core.seq)
        ready.set()

        await stop.wait()
        await switchboard.hang_up()
        await notary.publish()
        # The bundled server is stopped next, and would drop the answers that it had not read yet.
        with suppress(errors.Error, TimeoutError):
            await asyncio.wait_for(publisher.sent_all(), DRAIN_SECONDS)
            await connection.round_trip(timeout=2)


async def _stop_if_closed(connection: Connection) -> None:
    """nats-py gives up on a connection that the server rejects. An engine must not sit deaf."""
    while not connection.is_closed:  # noqa: ASYNC110
        await asyncio.sleep(1)
    raise UnreachableError(f"The NATS server closed the connection: {connection.last_error}")
