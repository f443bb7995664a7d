"""A NATS connection that keeps coming back, and that no message from another client can stall."""

import asyncio
import logging
import ssl
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import structlog
from nats import errors
from nats.aio.client import Client, Srv
from nats.aio.msg import Msg
from nats.aio.subscription import Subscription
from nats.protocol.parser import Parser

from gatebook.adapters.nats.framing import Receiver, Splitter, frame
from gatebook.adapters.problems import UnusableError

# Under uvloop, each TLS connection of nats-py's ends with this harmless warning on standard error.
logging.getLogger("asyncio").addFilter(lambda line: "from eof_received()" not in str(line.msg))


class UnreachableError(UnusableError):
    """The venue's server cannot be reached, or will not let these credentials in."""


def _note(event: str, **details: object) -> None:
    # Until it is configured, structlog prints everything on a trader's standard output.
    if structlog.is_configured():
        structlog.get_logger().debug(event, **details)


class _TolerantParser(Parser):
    """The server passes on reply subjects and headers that nats-py stops reading for good at.

    Those are a participant's to choose, so this drops the one message that cannot be decoded.
    """

    def __init__(self, connection: Client, splitter: Splitter) -> None:
        self._splitter = splitter
        super().__init__(connection)

    def reset(self) -> None:
        super().reset()
        self._splitter.reset()

    async def parse(self, data: bytes = b"") -> None:
        for each in self._splitter.split(data):
            if isinstance(each, bytes):
                await super().parse(each)
                continue
            try:
                await self.nc._process_msg(*each)
            except (ValueError, IndexError):
                _note("unreadable_message_dropped", subject=each[1][:200])


@contextmanager
def _keeping_cancellation() -> Iterator[None]:
    """Python 3.11's `wait_for` drops a cancellation that comes together with the outcome."""
    task = asyncio.current_task()
    assert task is not None
    before = task.cancelling()
    try:
        yield
    finally:
        if task.cancelling() > before:
            raise asyncio.CancelledError


class Connection(Client):
    """nats-py connects, signs in, pings and reconnects. The engine's messages go past its tasks."""

    def __init__(self) -> None:
        super().__init__()
        self._splitter = Splitter()
        self._ps = _TolerantParser(self, self._splitter)
        self._unsent: list[bytes] = []

    async def receive(self, subject: str, receiver: Receiver) -> Subscription:
        """Subscribes. The receiver is called as the socket is read, so it must do little."""
        self._splitter.receivers[b"%d" % (self._sid + 1)] = receiver
        return await self.subscribe(subject)

    def send(self, subject: bytes, body: bytes, headers: bytes = b"") -> None:
        """Sends if it can, with all else that is sent before `push` or the loop's next turn.

        Whoever misses the message asks again, or heals the gap.
        """
        if len(headers) + len(body) > self._max_payload:
            # The server would close the connection.
            _note("message_not_sent", subject=subject, cause="it is too large")
            return
        if not self._unsent:
            asyncio.get_running_loop().call_soon(self.push)
        self._unsent.append(frame(subject, body, headers))

    def push(self) -> None:
        """Gives the socket all that waits, in one write."""
        if not self._unsent:
            return
        data, self._unsent = b"".join(self._unsent), []
        if self.is_connected and self._transport:
            if self._pending:
                data = b"".join((*self._pending, data))
                self._pending, self._pending_data_size = [], 0
            try:
                self._transport.write(data)
            except (OSError, RuntimeError) as error:
                # The socket has closed, and nats-py has yet to notice.
                _note("messages_not_sent", cause=repr(error))
        elif not self.is_closed and self._pending_data_size + len(data) <= self._max_pending_size:
            # nats-py sends these once it has reconnected.
            self._pending.append(data)
            self._pending_data_size += len(data)
        else:
            _note("messages_not_sent", cause="there is no connection")

    async def pushed(self) -> None:
        """Returns once the socket has room again, so that large messages cannot pile up."""
        self.push()
        if self.is_connected and self._transport:
            with suppress(OSError, RuntimeError):
                await self._transport.drain()  # type: ignore[no-untyped-call]

    async def round_trip(self, timeout: int = 10) -> None:  # noqa: ASYNC109
        """Returns once the server has read all that was sent, and we all that it had sent."""
        self.push()
        # nats-py's ping overtakes what it has buffered, so only a second one proves anything.
        await self.flush(timeout)
        await self.flush(timeout)

    async def request(self, *arguments: Any, **options: Any) -> Msg:
        with _keeping_cancellation():
            return await super().request(*arguments, **options)

    async def _connect_to_server(self, s: Srv) -> None:
        """nats-py would go on knocking for ever, even once the connection is closed."""
        with _keeping_cancellation():
            await super()._connect_to_server(s)


async def connect(
    url: str,
    seed: str,
    *,
    ca: str = "",
    inbox: str = "_INBOX",
    patience_seconds: float = 5.0,
    on_reconnect: Callable[[], Awaitable[None]] | None = None,
    **options: Any,
) -> Connection:
    """The first connection must succeed in time. After that, it is retried until it is refused.

    `url` may list several servers, with commas between.
    """
    connection = Connection()
    refused: asyncio.Future[None] = asyncio.get_running_loop().create_future()
    distrusted: asyncio.Future[Exception] = asyncio.get_running_loop().create_future()
    last_error: Exception | None = None
    bad_certificates = 0

    async def on_error(error: Exception) -> None:
        nonlocal last_error, bad_certificates
        last_error = error
        if isinstance(error, ssl.SSLCertVerificationError | errors.SecureConnWantedError):
            bad_certificates += 1
            # One server with a bad certificate must not keep us from the others.
            if bad_certificates == len(url.split(",")):
                distrusted.set_result(error)
        _note("nats_error", cause=repr(error))
        if "authorization violation" in str(error).lower() and not refused.done():
            refused.set_result(None)

    connecting = asyncio.ensure_future(
        connection.connect(
            url.split(","),
            nkeys_seed_str=seed,
            tls=_trusting(ca) if ca else None,
            inbox_prefix=inbox,
            error_cb=on_error,
            reconnected_cb=on_reconnect,
            max_reconnect_attempts=-1,
            reconnect_time_wait=0.1,  # type: ignore[arg-type]
            ping_interval=2,
            pending_size=16 * 2**20,
            **options,
        )
    )
    try:
        outcomes: list[asyncio.Future[Any]] = [connecting, refused, distrusted]
        await asyncio.wait(outcomes, timeout=patience_seconds, return_when=asyncio.FIRST_COMPLETED)
    finally:
        connecting.cancel()
    if connecting.done():
        if connecting.exception() is None:
            # The server drops a revoked key without a word, and nats-py would knock for ever.
            refused.add_done_callback(lambda _: asyncio.ensure_future(close(connection)))
            return connection
        raise UnreachableError(f"Cannot connect to {url}: {connecting.exception()}")
    await asyncio.wait([connecting])
    await close(connection)
    if refused.done():
        raise UnreachableError(f"The server at {url} does not accept these credentials.")
    if distrusted.done():
        raise UnreachableError(f"The server at {url} cannot be trusted: {distrusted.result()}")
    raise UnreachableError(
        f"No venue answers at {url} ({last_error}). Is `gatebook serve` running?"
    )


def _trusting(ca: str) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cadata=ca)
    except (ssl.SSLError, TypeError) as error:
        raise UnusableError(f"The NATS cluster's certificate cannot be read: {error}") from None


async def publish(
    connection: Client, subject: str, body: bytes, headers: dict[str, str] | None = None
) -> None:
    """Sends if it can. Whoever misses the message asks again, or heals the gap."""
    try:
        await connection.publish(subject, body, headers=headers)
    except (errors.Error, OSError) as error:
        _note("message_not_sent", subject=subject, cause=repr(error))


async def close(connection: Client) -> None:
    """Closes a connection whose server may already be gone."""
    task = asyncio.current_task()
    assert task is not None
    before = task.cancelling()
    try:
        await asyncio.wait_for(connection.close(), 2)
    except asyncio.CancelledError:
        # In the middle of reconnecting, nats-py cancels a wait and then awaits the same future.
        if task.cancelling() > before:
            raise
    except (errors.Error, OSError, RuntimeError) as error:
        _note("connection_closed_roughly", cause=repr(error))
