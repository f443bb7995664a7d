"""Who is calling, and where the reply goes. Neither is ever taken from the body of a message."""

import asyncio
import re
from collections.abc import Awaitable, Callable
from contextlib import AbstractContextManager, suppress
from functools import lru_cache, partial

import structlog
from msgspec import Struct
from nats import errors
from nats.aio.subscription import Subscription

from gatebook.adapters.background import Start
from gatebook.adapters.encodings import JSON, MESSAGE_PACK, Encoding, encoding_of
from gatebook.adapters.metrics import Metrics
from gatebook.adapters.nats.admission import BUSY, MOST_BACKLOG, RATE_LIMITED, RateLimits
from gatebook.adapters.nats.connection import Connection
from gatebook.adapters.nats.framing import header_block, headers_in
from gatebook.adapters.nats.intake import Intake, Queue
from gatebook.adapters.nats.slow_lane import Lane, Rest, SlowLane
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
_REPLY_TAIL = re.compile(rb"(?:\.[A-Za-z0-9_=-]{1,64}){1,4}")
_HEADERS = {each: header_block(each.headers) for each in (JSON, MESSAGE_PACK)}

logger = structlog.get_logger()


class Call(Struct, gc=False):
    sender: User
    caller: User
    """The holder of the credential: the sender, or the web tier on the sender's behalf."""
    credential: str
    body: bytes
    encoding: Encoding
    reply_to: bytes
    connection: Connection
    slow: bool = False
    """It came by its organisation's slow lane."""

    @property
    def authenticated(self) -> bool:
        sender, caller = self.sender, self.caller
        return self.credential in caller.credentials and (
            sender is caller
            or (caller.role is Role.WEB and sender.active and sender.role in PEOPLE)
        )

    def reply(self, body: bytes) -> None:
        if self.reply_to:
            self.connection.send(self.reply_to, body, _HEADERS[self.encoding])


Handler = Callable[[Call], Rest | None]
"""Does what it can at once. The organisation's later calls of that name wait for any rest."""


class _Endpoint(Struct):
    """One of the calls that the engine takes."""

    name: str
    handler: Handler
    roles: tuple[Role, ...]
    queue: Queue
    held: dict[str, Lane]
    """By organisation: the calls that are behind one which has to wait for something."""


class _Route(Struct):
    """What a subject says. It never changes, though the credential may cease to be in force."""

    endpoint: _Endpoint
    sender: User
    caller: User
    credential: str
    inbox: bytes
    held: Lane
    slow: SlowLane


class Switchboard:
    """Hands each call to its handler. An organisation's calls of one name keep their order.

    A message waits in its call's queue, then behind its organisation's unfinished call if there is
    one, then in the slow lane if the organisation is ahead of its rate. Most skip both lanes.
    """

    def __init__(
        self,
        connection: Connection,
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
        self._start = start
        self._intake = Intake()
        self._endpoints: dict[str, _Endpoint] = {}
        self._subscriptions: dict[str, Subscription] = {}
        self._routes: dict[bytes, _Route] = {}
        self._slow_lanes: dict[str, SlowLane] = {}
        self._rate_limited = RATE_LIMITED(limit=limits.per_second).refusal
        self._turnings_away: dict[tuple[Encoding, str], bytes] = {}

    async def take(
        self, name: str, handler: Handler, roles: tuple[Role, ...] = (*PEOPLE, Role.WEB)
    ) -> None:
        queue = Queue(self._intake, self._receive)
        self._endpoints[name] = _Endpoint(name, handler, roles, queue, {})
        subject = self._subjects.request("*", "*", name)
        self._subscriptions[name] = await self._connection.receive(subject, queue.put)

    async def run(self) -> None:
        await self._intake.run()

    def paused(self, name: str) -> AbstractContextManager[None]:
        """Leaves everyone's calls of this name unread for the length of the block."""
        return self._endpoints[name].queue.paused()

    def queue_depth(self) -> int:
        slow = sum(len(lane.waiting) for lane in self._slow_lanes.values())
        return sum(map(_unfinished, self._endpoints.values())) + slow + self._committer.backlog

    async def hang_up(self) -> None:
        """Takes no more calls, and finishes those that have already arrived.

        The workers' calls are the last to go, as a command may be waiting for their results.
        """
        with suppress(errors.Error, TimeoutError):
            async with asyncio.timeout(DRAIN_SECONDS):
                for name, subscription in self._subscriptions.items():
                    await subscription.unsubscribe()
                    await self._connection.round_trip()
                    while _unfinished(self._endpoints[name]):  # noqa: ASYNC110
                        await asyncio.sleep(0.001)
                for lane in [*self._slow_lanes.values()]:
                    await lane.empty.wait()

    def reply_when_saved(self, call: Call, body: bytes) -> None:
        """Any reply may reflect entries that are not on disk yet, so each waits for them."""
        self._committer.when_saved(partial(call.reply, body), unhurried=call.slow)

    async def finish(self, call: Call, rest: Rest) -> None:
        try:
            await rest()
        except Exception as error:
            self._fail(call, error)

    def vouch_for(self, user_id: str, credential: str, reply_to: str) -> Call | None:
        """A call that another process took, or None if it must go unanswered."""
        (user, caller), reply = self._identify(user_id, credential), reply_to.encode()
        call = Call(user, caller, credential, b"", MESSAGE_PACK, reply, self._connection)
        return call if _is_in(self._subjects.inbox(caller.id).encode(), reply) else None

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

    def _route_of(self, subject: bytes) -> _Route:
        _, _, user_id, credential, name = subject.decode(errors="replace").split(".")
        endpoint, (user, caller) = self._endpoints[name], self._identify(user_id, credential)
        organisation, inbox = user.organisation, self._subjects.inbox(caller.id).encode()
        if organisation not in endpoint.held:
            endpoint.held[organisation] = Lane(self._start)
        if organisation not in self._slow_lanes:
            is_ahead = partial(self._limits.is_ahead, organisation)
            self._slow_lanes[organisation] = SlowLane(self._start, is_ahead)
        lanes = endpoint.held[organisation], self._slow_lanes[organisation]
        route = _Route(endpoint, user, caller, credential, inbox, *lanes)
        # Neither name is ever given to another, but one that is unknown may yet be given out.
        parties = self._core.parties
        if user_id in parties.users and credential in parties.credentials_issued:
            self._routes[subject] = route
        return route

    def _receive(self, subject: bytes, reply: bytes, headers: bytes, body: bytes) -> None:
        route = self._routes.get(subject) or self._route_of(subject)
        if reply and not _is_in(route.inbox, reply):
            logger.debug("reply_subject_refused", user=route.sender.id)
            return
        encoding = _encoding_in(headers) if headers else JSON
        call = Call(
            route.sender, route.caller, route.credential, body, encoding, reply, self._connection
        )
        if route.held.waiting:
            self._join(route.held, partial(self._choose_lane, call, route), call)
        elif (rest := self._choose_lane(call, route)) is not None:
            route.held.join(partial(self.finish, call, rest), 0)

    def _choose_lane(self, call: Call, route: _Route) -> Rest | None:
        slow = route.slow
        if slow.waiting or self._limits.is_ahead(call.sender.organisation):
            call.slow = slow.used = True
            self._join(slow, partial(self._serve, call, route.endpoint), call)
            return None
        if slow.used:
            slow.used = False
            self._committer.hurry()
        return self._serve(call, route.endpoint)

    def _join(self, lane: Lane, step: Callable[[], Rest | None], call: Call) -> None:
        def turn() -> Awaitable[None] | None:
            rest = step()
            return None if rest is None else self.finish(call, rest)

        if lane.full:
            self._turn_away(call, BUSY(what="your organisation's backlog").refusal)
        else:
            lane.join(turn, len(call.body))

    def _serve(self, call: Call, endpoint: _Endpoint) -> Rest | None:
        """A key that is no longer in force cannot use up its organisation's rate."""
        user = call.sender
        if self._committer.backlog >= MOST_BACKLOG or len(endpoint.queue.unread) >= MOST_BACKLOG:
            self._turn_away(call, BUSY(what="a backlog").refusal)
        elif not call.authenticated:
            self._refuse(call, UNAUTHENTICATED())
        elif user.role in OUTSIDERS and not self._limits.admit(user.organisation, len(call.body)):
            self._turn_away(call, self._rate_limited)
        elif user.role not in endpoint.roles:
            self._refuse(call, NOT_PERMITTED(role=user.role, what=endpoint.name))
        else:
            try:
                return endpoint.handler(call)
            except Exception as error:
                self._fail(call, error)
        return None

    def _fail(self, call: Call, error: Exception) -> None:
        if isinstance(error, RefusedError):
            self._refuse(call, error)
        elif isinstance(error, LogUnavailableError | ViewsUnavailableError):
            # The caller must ask again: this may be the resend of a command that was carried out.
            logger.warning("cannot_read", cause=str(error))
            self._refuse(call, BUSY(what="its database"))
        else:
            logger.error("call_failed", user=call.sender.id, exc_info=error)
            self._refuse(call, INTERNAL_ERROR())

    def _turn_away(self, call: Call, refusal: Refusal) -> None:
        """This says nothing of the state, so it need not wait for a commit that may be stuck."""
        self._metrics.refused(refusal.code)
        # There are only a few such replies, and a flood gets thousands a second.
        if (key := (call.encoding, refusal.message)) not in self._turnings_away:
            self._turnings_away[key] = call.encoding.encode(Refused(refusal))
        call.reply(self._turnings_away[key])

    def _refuse(self, call: Call, error: RefusedError) -> None:
        self._metrics.refused(error.refusal.code)
        self.reply_when_saved(call, call.encoding.encode(Refused(error.refusal)))


def _is_in(inbox: bytes, subject: bytes) -> bool:
    return subject.startswith(inbox) and _REPLY_TAIL.fullmatch(subject, len(inbox)) is not None


@lru_cache(maxsize=8)
def _encoding_in(headers: bytes) -> Encoding:
    return encoding_of(headers_in(headers))


def _unfinished(endpoint: _Endpoint) -> int:
    return len(endpoint.queue.unread) + sum(len(lane.waiting) for lane in endpoint.held.values())
