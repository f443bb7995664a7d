"""A signed-in connection, and requests that are sent again until they are answered."""

import asyncio
from copy import copy
from time import monotonic
from typing import Self

from nats import errors
from nats.aio.client import Client as Connection

from gatebook.adapters.credentials import Credentials
from gatebook.adapters.encodings import Encoding
from gatebook.adapters.nats.connection import UnreachableError, close, connect
from gatebook.adapters.nats.subjects import Subjects
from gatebook.adapters.protocol import Refused
from gatebook.domain.refusals import RefusedError

FIRST_WAIT_SECONDS = 2.0
LONGEST_WAIT_SECONDS = 10.0


class NoAnswerError(UnreachableError):
    """Nothing came back in time. A command may have been carried out all the same."""


class Line:
    def __init__(
        self, connection: Connection, credentials: Credentials, patience_seconds: float
    ) -> None:
        self.connection = connection
        self.subjects = Subjects(credentials.venue)
        self._credential = credentials.id
        self._prefix = self.subjects.request(credentials.user, self._credential, "")
        self._patience_seconds = patience_seconds
        self._waited_out = {"busy", "rate_limited", "views_behind"}

    @classmethod
    async def open(cls, credentials: Credentials, patience_seconds: float) -> Self:
        inbox = Subjects(credentials.venue).inbox(credentials.user)
        connection = await connect(
            credentials.url, credentials.seed, ca=credentials.ca, inbox=inbox
        )
        return cls(connection, credentials, patience_seconds)

    def speaking_for(self, user: str) -> Self:
        """The same connection, under another user's name. Only the web tier is allowed this."""
        line = copy(self)
        line._prefix = self.subjects.request(user, self._credential, "")
        return line

    def refusing_when_limited(self) -> Self:
        """For a caller that has a client of its own to tell, which can slow down."""
        line = copy(self)
        line._waited_out = self._waited_out - {"rate_limited"}
        return line

    async def close(self) -> None:
        await close(self.connection)

    async def request(self, call: str, body: bytes, encoding: Encoding) -> bytes:
        """Sends the very same bytes each time, so a command keeps its id and is done once."""
        give_up_at = monotonic() + self._patience_seconds
        wait_seconds = min(FIRST_WAIT_SECONDS, self._patience_seconds)
        while True:
            try:
                reply = await self.connection.request(
                    self._prefix + call, body, timeout=wait_seconds, headers=encoding.headers
                )
                _raise_if_refused_whole(reply.data, encoding)
                return reply.data
            except errors.TimeoutError:
                wait_seconds = min(2 * wait_seconds, LONGEST_WAIT_SECONDS)
            except RefusedError as error:
                if error.refusal.code not in self._waited_out or monotonic() > give_up_at:
                    raise
                await asyncio.sleep(0.05)
            except errors.ConnectionClosedError:
                cause = self.connection.last_error or "it was closed here"
                raise UnreachableError(f"The connection has ended: {cause}.") from None
            except (errors.Error, OSError):
                await asyncio.sleep(0.1)
            if monotonic() > give_up_at:
                raise NoAnswerError(
                    f"The venue did not answer within {self._patience_seconds:g} seconds. "
                    "It is safe to send the same commands again, with the same ids."
                )


def _raise_if_refused_whole(body: bytes, encoding: Encoding) -> None:
    # Such a reply has `refusal` as its only field, so its first bytes tell it from all others.
    if body.startswith((b'{"refusal":', b"\x81\xa7refusal")):
        raise RefusedError(encoding.decode(body, Refused).refusal)
