"""Signed checkpoints: published, kept in a file, and given to whoever asks."""

import asyncio
from pathlib import Path

import structlog

from gatebook.adapters.encodings import JSON
from gatebook.adapters.nats.calls import Call
from gatebook.adapters.nats.connection import Connection
from gatebook.adapters.nats.subjects import Subjects
from gatebook.engine.checkpoints import Checkpoint, Signer
from gatebook.engine.commits import Committer

CHECKPOINT_SECONDS = 10.0

logger = structlog.get_logger()


class Notary:
    def __init__(
        self, connection: Connection, committer: Committer, signer: Signer, file: Path
    ) -> None:
        self._connection = connection
        self._committer = committer
        self._signer = signer
        self._file = file
        self._venue = committer.sequencer.venue.core.name
        self._last: Checkpoint | None = None
        self._kept_seq = 0

    def answer(self, call: Call) -> None:
        def reply() -> None:
            call.reply(call.encoding.encode(self._checkpoint()))

        self._committer.when_saved(reply, unhurried=call.slow)

    async def run(self) -> None:
        while True:
            await self.publish()
            await asyncio.sleep(CHECKPOINT_SECONDS)

    async def publish(self) -> None:
        await self._committer.saved_all()
        checkpoint = self._checkpoint()
        body = JSON.encode(checkpoint)
        self._connection.send(Subjects(self._venue).checkpoints.encode(), body)
        if checkpoint.seq > self._kept_seq:
            self._kept_seq = checkpoint.seq
            await asyncio.to_thread(self._keep, body)

    def _checkpoint(self) -> Checkpoint:
        if self._last is None or self._last.seq != self._committer.saved.seq:
            self._last = self._signer.sign(self._venue, self._committer.saved)
        return self._last

    def _keep(self, body: bytes) -> None:
        """A line that a full disk cuts short is taken back, so that the file stays readable."""
        try:
            with self._file.open("ab", buffering=0) as file:
                length = file.tell()
                if file.write(body + b"\n") <= len(body):
                    file.truncate(length)
        except OSError as error:
            logger.warning("checkpoint_not_kept", cause=str(error))
