"""Who is calling, and where the reply goes. Neither is ever taken from the body of a message."""

import asyncio
import re
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import structlog
from nats import errors
from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.aio.subscription import Subscription

from gatebook.adapters.background import Start
from gatebook.adapters.encodings import MESSAGE_PACK, Encoding, encoding_of
from gatebook.adapters.metrics import Metrics
from gatebook.adapters.nats.admission import BUSY, MOST_BACKLOG, RATE_LIMITED, RateLimits
from gatebook.adapters.nats.connection import publish
from gatebook.adapters.nats.slow_lane import SlowLane
from gatebook.adapters.nats.subjects import Subjects
from gatebook.adapters.protocol import Refused
from gatebook.domain.core import Core
from gatebook.domain.messages import OUTSIDERS, PEOPLE, Role
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground, Refusal, RefusedError
from gatebook.domain.venue import NOT_PERMITTED
from gatebook.engine.commits import Committer
from gatebook.engine.log import LogUnavailableError
from gatebook.engine.sequencer import INTERNAL_ERROR
from gatebook.projections.database import ViewsUnavailableError

UNAUTHENTICATED = Ground("unauthenticated", "This credential is not in force.")

DRAIN_SECONDS = 5.0

# The server closes the connection of whoever publishes to a malformed or overlong subject.
_REPLY_TAIL = re.compile(r"(\.[A-Za-z0-9_=-]{1,64}){1,4}")

logger = structlog.get_logger()


@dataclass(slots=True)
class Call:
    sender: User
    caller: User
    """The holder of the credential: the sender, or the web tier on the sender's behalf."""
    credential: str
    body: bytes
    encoding: Encoding
    reply_to: str
    connection: Client
    slow: bool = False
    """It came by its organisation's slow lane."""

    @property
    def authenticated(self) -> bool:
        sender, caller = self.sender, self.caller
        return self.credential in caller.credentials and (
            sender is caller
            or (caller.role is Role.WEB and sender.active and sender.role in PEOPLE)
        )

    async def reply(self, body: bytes) -> None:
        if self.reply_to:
            await publish(self.connection, self.reply_to, body, self.encoding.headers)


Handler = Callable[[Call], Awaitable[None]]


class Switchboard:
    """Hands each call to its handler. An organisation's calls of one name keep their order."""

    def __init__(
        self,
        connection: Client,
        core: Core,
        committer: Committer,
        limits: RateLimits,
        metrics: Metrics,
        start: Start,
    ) -> None:
        self._connection = connection
        self._core = core
        self._committer = committer
        self._limits = limits
        self._metrics = metrics
        self._subjects = Subjects(core.name)
        self._subscriptions: dict[str, Subscription] = {}
        self._start = start
        self._lanes: dict[str, SlowLane] = {}
        self._rate_limited = RATE_LIMITED(limit=limits.per_second).refusal
        self._turnings_away: dict[tuple[Encoding, str], bytes] = {}

    async def take(
        self, name: str, handler: Handler, roles: tuple[Role, ...] = (*PEOPLE, Role.WEB)
    ) -> None:
        subject = self._subjects.request("*", "*", name)
        receive = partial(self._receive, name, handler, roles)
        self._subscriptions[name] = await self._connection.subscribe(
            subject, cb=receive, pending_msgs_limit=5 * MOST_BACKLOG
        )

    def queue_depth(self) -> int:
        unread = sum(each.pending_msgs for each in self._subscriptions.values())
        return unread + sum(map(len, self._lanes.values())) + self._committer.backlog

    async def hang_up(self) -> None:
        """Takes no more calls, and finishes those that have already arrived."""
        with suppress(errors.Error, TimeoutError):
            async with asyncio.timeout(DRAIN_SECONDS):
                for subscription in self._subscriptions.values():
                    await subscription.drain()  # type: ignore[no-untyped-call]
                for lane in [*self._lanes.values()]:
                    await lane.empty.wait()

    def reply_when_saved(self, call: Call, body: bytes) -> None:
        """Any reply may reflect entries that are not on disk yet, so each waits for them."""
        self._committer.when_saved(partial(call.reply, body), unhurried=call.slow)

    async def handle(self, handler: Handler, call: Call) -> None:
        try:
            await handler(call)
        except RefusedError as error:
            self._refuse(call, error)
        except (LogUnavailableError, ViewsUnavailableError) as error:
            # The caller must ask again: this may be the resend of a command that was carried out.
            logger.warning("cannot_read", cause=str(error))
            self._refuse(call, BUSY(what="its database"))
        except Exception:
            logger.exception("call_failed", user=call.sender.id)
            self._refuse(call, INTERNAL_ERROR())

    def vouch_for(self, user_id: str, credential: str, reply_to: str) -> Call | None:
        """A call that another process took, or None if it must go unanswered."""
        user, caller = self._identify(user_id, credential)
        call = Call(user, caller, credential, b"", MESSAGE_PACK, reply_to, self._connection)
        return call if self._is_inbox_of(caller, reply_to) else None

    def admit(self, call: Call, name: str, roles: tuple[Role, ...], size: int) -> None:
        """Refuses a call that was vouched for, as one of the engine's own would be."""
        user = call.sender
        if not call.authenticated:
            raise UNAUTHENTICATED()
        if user.role in OUTSIDERS and not self._limits.admit(user.organisation, size):
            raise RefusedError(self._rate_limited)
        if user.role not in roles:
            raise NOT_PERMITTED(role=user.role, what=name)

    def _identify(self, user_id: str, credential: str) -> tuple[User, User]:
        parties = self._core.parties
        user = parties.users.get(user_id) or User(user_id, "", Role.PARTICIPANT, active=False)
        return user, parties.users.get(parties.credentials_issued.get(credential, ""), user)

    def _is_inbox_of(self, caller: User, subject: str) -> bool:
        inbox = self._subjects.inbox(caller.id)
        return subject.startswith(inbox) and bool(_REPLY_TAIL.fullmatch(subject, len(inbox)))

    def _lane_of(self, organisation: str) -> SlowLane:
        if organisation not in self._lanes:
            is_ahead = partial(self._limits.is_ahead, organisation)
            self._lanes[organisation] = SlowLane(self._start, is_ahead)
        return self._lanes[organisation]

    async def _receive(
        self, name: str, handler: Handler, roles: tuple[Role, ...], message: Msg
    ) -> None:
        _, _, user_id, credential, _ = message.subject.split(".")
        user, caller = self._identify(user_id, credential)
        if message.reply and not self._is_inbox_of(caller, message.reply):
            logger.debug("reply_subject_refused", user=user_id)
            return
        encoding = encoding_of(message.headers)
        call = Call(
            user, caller, credential, message.data, encoding, message.reply, self._connection
        )
        lane = self._lane_of(user.organisation)
        if not lane and not self._limits.is_ahead(user.organisation):
            if lane.used:
                lane.used = False
                self._committer.hurry()
            await self._serve(call, name, handler, roles)
        elif lane.full:
            await self._turn_away(call, BUSY(what="your organisation's backlog").refusal)
        else:
            call.slow = lane.used = True
            lane.join(partial(self._serve, call, name, handler, roles), len(call.body))

    async def _serve(
        self, call: Call, name: str, handler: Handler, roles: tuple[Role, ...]
    ) -> None:
        """A key that is no longer in force cannot use up its organisation's rate."""
        user = call.sender
        if max(self._committer.backlog, self._subscriptions[name].pending_msgs) >= MOST_BACKLOG:
            await self._turn_away(call, BUSY(what="a backlog").refusal)
        elif not call.authenticated:
            self._refuse(call, UNAUTHENTICATED())
        elif user.role in OUTSIDERS and not self._limits.admit(user.organisation, len(call.body)):
            await self._turn_away(call, self._rate_limited)
        elif user.role not in roles:
            self._refuse(call, NOT_PERMITTED(role=user.role, what=name))
        else:
            await self.handle(handler, call)

    async def _turn_away(self, call: Call, refusal: Refusal) -> None:
        """This says nothing of the state, so it need not wait for a commit that may be stuck."""
        self._metrics.refused(refusal.code)
        # There are only a few such replies, and a flood gets thousands a second.
        if (key := (call.encoding, refusal.message)) not in self._turnings_away:
            self._turnings_away[key] = call.encoding.encode(Refused(refusal))
        await call.reply(self._turnings_away[key])

    def _refuse(self, call: Call, error: RefusedError) -> None:
        self._metrics.refused(error.refusal.code)
        self.reply_when_saved(call, call.encoding.encode(Refused(error.refusal)))
