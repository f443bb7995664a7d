"""Waiting for the leader to fall silent, while following its log.

This only picks a moment to try. What makes one engine the writer is the log itself, where the
first record of a new leader fences the old one, and any other standby.
"""

import asyncio
from time import monotonic

import structlog
from nats import errors
from nats.aio.client import Client
from nats.aio.msg import Msg

from gatebook.adapters.nats.connection import publish
from gatebook.adapters.nats.subjects import Subjects
from gatebook.engine.log import Log
from gatebook.engine.replica import Replica

ASK_SECONDS = 0.2
ABSENT_SECONDS = 1.0
"""With no leader even subscribed, this is long enough to rule out one that is reconnecting."""

logger = structlog.get_logger()


async def answer_as_leader(connection: Client, subjects: Subjects) -> None:
    async def here(message: Msg) -> None:
        await publish(connection, message.reply, b"")

    await connection.subscribe(subjects.leader, cb=here)


async def stand_by(
    connection: Client, log: Log, replica: Replica, silence_seconds: float, heard: asyncio.Event
) -> None:
    """Returns at the log's end, once no leader answers. It sets `heard` if one does."""
    subject = Subjects(replica.venue.core.name).leader
    answered_at = subscribed_at = monotonic()
    while True:
        seq = replica.head.seq
        await asyncio.to_thread(_follow, log, replica)
        now = monotonic()
        if replica.head.seq > seq:
            answered_at = subscribed_at = now
        if now - answered_at >= silence_seconds or now - subscribed_at >= ABSENT_SECONDS:
            return
        try:
            await connection.request(subject, timeout=2 * ASK_SECONDS)
            answered_at = subscribed_at = monotonic()
            if not heard.is_set():
                logger.info("standing_by", seq=replica.head.seq)
                heard.set()
        except errors.NoRespondersError:
            pass
        except errors.Error:
            subscribed_at = monotonic()
            if not await _is_connected(connection):
                # The silence is our own, and an engine that nobody can reach is no use as leader.
                answered_at = subscribed_at = monotonic()
            continue
        await asyncio.sleep(ASK_SECONDS)


def _follow(log: Log, replica: Replica) -> None:
    for record in log.records(replica.head):
        replica.follow(record)


async def _is_connected(connection: Client) -> bool:
    try:
        await connection.flush(timeout=1)
    except errors.Error:
        await asyncio.sleep(ASK_SECONDS)
        return False
    return True
