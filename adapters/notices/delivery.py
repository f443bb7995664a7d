"""The web tier's background work on notices. A failure here delays them, and stops nothing."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial

import structlog

from gatebook.adapters.background import background
from gatebook.adapters.http.backend import Backend
from gatebook.adapters.notices.attachments import attachment_for
from gatebook.adapters.notices.carriers import Carrier, NotSentError
from gatebook.adapters.notices.collection import Broadcaster, Collector
from gatebook.adapters.notices.mail import Mail
from gatebook.adapters.notices.webhook import Webhook
from gatebook.adapters.vault.outbox import LEASE_SECONDS, Channel, Claim
from gatebook.projections.queries import Query

POLL_SECONDS = 0.25
REST_AFTER_FAILURE_SECONDS = 5
LETTERS_AT_ONCE = 4
ATTEMPT_SECONDS = LEASE_SECONDS * 2 / 3

logger = structlog.get_logger()


async def deliver_notices(backend: Backend) -> None:
    """Runs until it is cancelled."""
    settings, venue = backend.settings, backend.status.venue
    carriers: dict[Channel, Carrier] = {}
    if settings.mail:
        attach = partial(attachment_for, backend.views)
        carriers[Channel.MAIL] = Mail(settings.mail, venue, settings.console_url, attach)
    if settings.sms_webhook:
        carriers[Channel.SMS] = Webhook(settings.sms_webhook, venue, settings.console_url)
    collector = Collector(backend.views, backend.vault, backend.outbox, list(carriers))
    broadcaster = Broadcaster(backend.views, backend.outbox, backend.line, backend.status.seq)
    async with background() as start:
        for channel, carrier in carriers.items():
            start(_repeat(partial(_send_due, backend, channel, carrier)))
        start(_repeat(broadcaster.step))
        await _repeat(partial(asyncio.to_thread, collector.step))


async def _repeat(step: Callable[[], Awaitable[bool]]) -> None:
    while True:
        try:
            rest_seconds = 0 if await step() else POLL_SECONDS
        except Exception:
            # Nothing was marked as done, so the same step is taken again and nothing is skipped.
            logger.exception("notices_delayed")
            rest_seconds = REST_AFTER_FAILURE_SECONDS
        await asyncio.sleep(rest_seconds)


async def _send_due(backend: Backend, channel: Channel, carrier: Carrier) -> bool:
    outbox = backend.outbox
    claiming = asyncio.create_task(asyncio.to_thread(outbox.claim, channel, LETTERS_AT_ONCE))
    try:
        claims = await asyncio.shield(claiming)
        await asyncio.gather(*(_attempt(backend, carrier, claim) for claim in claims))
    except asyncio.CancelledError:
        # After a restart, these would otherwise wait until their leases ran out.
        for claim in await claiming:
            await asyncio.to_thread(outbox.put_back, claim, "The web process was stopped.")
        raise
    return bool(claims)


async def _attempt(backend: Backend, carrier: Carrier, claim: Claim) -> None:
    letter, outbox = claim.letter, backend.outbox
    try:
        async with asyncio.timeout(ATTEMPT_SECONDS):
            if claim.address and not await asyncio.to_thread(_has_left, backend, letter.user_id):
                await carrier.send(letter, claim.address)
    except Exception as error:
        for_good = isinstance(error, NotSentError) and error.for_good
        problem = f"{type(error).__name__}: {error}".replace(claim.address, "ADDRESS")[:300]
        logger.warning(
            "notice_refused" if for_good else "notice_not_sent_yet",
            notice=letter.notice,
            user=letter.user_id,
            channel=letter.channel,
            attempts=claim.attempts,
            problem=problem,
        )
        await asyncio.to_thread(outbox.put_back, claim, problem, for_good=for_good)
    else:
        await asyncio.to_thread(outbox.finish, claim)


def _has_left(backend: Backend, user: str) -> bool:
    """Only a row that says so counts: views that are being built again lack users for a while."""
    return bool(backend.views.query(Query("users", {"user": user, "active": "false"}), None).rows)
