"""Waiting for the leader to fall silent, while following its log.

This only picks a moment to try. What makes one engine the writer is the log itself, where the
first record of a new leader fences the old one, and any other standby.
"""

import asyncio
from math import inf
from time import monotonic

import structlog
from nats import errors
from nats.aio.client import Client
from nats.aio.msg import Msg

from gatebook.adapters.nats.connection import publish
from gatebook.adapters.nats.subjects import Subjects
from gatebook.engine.log import Log
from gatebook.engine.replica import Replica

ASK_SECONDS = 0.1
ANSWER_SECONDS = 0.4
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
    """Returns at the log's end, once no leader answers. It sets `heard` if one does.

    Only questions that went unanswered count as silence. A standby that was itself paused, or held
    up by the database, must not depose a leader that is at work.
    """
    subject = Subjects(replica.venue.core.name).leader
    silent_since = absent_since = inf
    announced = False
    while True:
        asked_at = monotonic()
        try:
            await connection.request(subject, timeout=ANSWER_SECONDS)
            silent_since = absent_since = inf
            if not announced:
                logger.info("standing_by", seq=replica.head.seq)
                announced = True
                heard.set()
        except errors.NoRespondersError:
            silent_since, absent_since = min(silent_since, asked_at), min(absent_since, asked_at)
        except errors.Error:
            # If the silence is our own, nobody could reach us as the leader either.
            silent_since = min(silent_since, asked_at) if await _is_connected(connection) else inf
            absent_since = inf
        seq = replica.head.seq
        await asyncio.to_thread(_follow, log, replica)
        if replica.head.seq > seq:
            silent_since = absent_since = inf
        if asked_at - silent_since >= silence_seconds or asked_at - absent_since >= ABSENT_SECONDS:
            return
        await asyncio.sleep(ASK_SECONDS)


def _follow(log: Log, replica: Replica) -> None:
    for record in log.records(replica.head):
        replica.follow(record)


async def _is_connected(connection: Client) -> bool:
    try:
        await connection.flush(timeout=1)
    except errors.Error:
        return False
    return True
