"""A worker: it takes jobs over NATS, does them, and hands the results back as commands."""

import asyncio
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from time import monotonic
from uuid import uuid4

import structlog
from msgspec import msgpack
from nats.aio.msg import Msg

from gatebook.adapters.client.line import Line
from gatebook.adapters.encodings import MESSAGE_PACK
from gatebook.adapters.nats.job_protocol import Ask, Told
from gatebook.adapters.nats.readings_desk import ReadingsDesk
from gatebook.domain.messages import Command, Job
from gatebook.domain.refusals import RefusedError
from gatebook.engine.job_board import LEASE_SECONDS
from gatebook.engine.records import Entry, Stored, unseal
from gatebook.engine.work import perform

POLL_SECONDS = 1.0
MOST_RESULTS_WAITING = 100
MOST_RESULTS_UNDER_WAY = 2
"""One is checked while the other is saved. If one overtakes, it is refused and the job redone."""

logger = structlog.get_logger()


class Worker:
    def __init__(self, line: Line, readings: Path | str | None = None) -> None:
        """Without the readings store, it leaves what needs that to other workers."""
        self._line = line
        self._readings = readings
        self._loop = asyncio.get_running_loop()
        self._in_order = asyncio.Semaphore(MOST_RESULTS_UNDER_WAY)

    async def run(self) -> None:
        woken = asyncio.Event()

        async def wake(_: Msg) -> None:
            woken.set()

        await self._line.connection.subscribe(self._line.subjects.work, cb=wake)
        if self._readings:
            await ReadingsDesk(self._line, self._readings).listen()
        while True:
            woken.clear()
            told = await self._ask("take", Ask(has_readings=bool(self._readings)))
            if told.job is not None:
                await self._do(told.job, told)
            else:
                with suppress(TimeoutError):
                    await asyncio.wait_for(woken.wait(), POLL_SECONDS)

    async def _do(self, job: Job, told: Told) -> None:
        renewing, started = asyncio.create_task(self._renew(job)), monotonic()
        try:
            inputs = told.pieces[0].data
            while len(inputs) < told.pieces[0].size:
                inputs += (await self._ask("inputs", Ask(job, offset=len(inputs)))).pieces[0].data
            await asyncio.to_thread(self._perform, job, inputs)
            logger.debug("job_done", job=repr(job), seconds=round(monotonic() - started, 3))
        except Exception:
            logger.exception("job_failed", job=repr(job))
            await self._ask("release", Ask(job))
        finally:
            renewing.cancel()

    async def _renew(self, job: Job) -> None:
        while True:
            await asyncio.sleep(LEASE_SECONDS / 4)
            await self._ask("renew", Ask(job))

    def _perform(self, job: Job, inputs: bytes) -> None:
        """Works on while earlier results are being saved, up to a limit."""
        sending: deque[Future[None]] = deque()
        try:
            for command in perform(job, inputs, self._entries, self._readings):
                sending.append(
                    asyncio.run_coroutine_threadsafe(self._send(job, command), self._loop)
                )
                while sending and (len(sending) > MOST_RESULTS_WAITING or sending[0].done()):
                    sending.popleft().result()
            while sending:
                sending.popleft().result()
        finally:
            for each in sending:
                each.cancel()

    async def _send(self, job: Job, command: Command) -> None:
        async with self._in_order:
            await self._ask("finish", Ask(job, command_id=uuid4().hex, command=command))

    def _entries(self, seq: int) -> Iterator[Entry]:
        for stored in self._records(seq):
            yield from unseal(stored).entries[max(0, seq - stored.first_seq) :]

    def _records(self, seq: int) -> Iterator[Stored]:
        """From the one that holds this entry. The engine reads ahead while these are worked on."""
        reading, begun = self._read_log(seq, 0), b""
        while pieces := [piece for piece in reading.result().pieces if piece.data]:
            whole: list[Stored] = []
            for piece in pieces:
                begun = begun + piece.data if piece.first_seq == seq else piece.data
                seq = piece.first_seq
                if len(begun) == piece.size:
                    whole.append(Stored(seq, piece.format, begun))
            reading = self._read_log(seq, len(begun))
            yield from whole

    def _read_log(self, seq: int, offset: int) -> Future[Told]:
        asking = self._ask("read_log", Ask(seq=seq, offset=offset))
        return asyncio.run_coroutine_threadsafe(asking, self._loop)

    async def _ask(self, call: str, ask: Ask) -> Told:
        body = await self._line.request(call, msgpack.encode(ask), MESSAGE_PACK)
        told = msgpack.decode(body, type=Told)
        if told.refusal:
            raise RefusedError(told.refusal)
        return told
