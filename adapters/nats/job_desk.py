"""The engine's side of slow work: it hands out jobs and the log, and takes the results in."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from time import monotonic

from msgspec import msgpack

from gatebook.adapters.commands import MALFORMED
from gatebook.adapters.encodings import MESSAGE_PACK
from gatebook.adapters.metrics import Metrics
from gatebook.adapters.nats.calls import Call, Switchboard
from gatebook.adapters.nats.job_protocol import CHUNK_BYTES, Ask, Piece, Told
from gatebook.domain.messages import Job, Role, tag_of
from gatebook.domain.parties import User
from gatebook.domain.refusals import RefusedError
from gatebook.engine.job_board import JobBoard
from gatebook.engine.log import Log
from gatebook.engine.sequencer import Sequencer
from gatebook.engine.work import inputs_for

Service = Callable[[Ask, User], Awaitable[Told]]


class JobDesk:
    def __init__(
        self, switchboard: Switchboard, sequencer: Sequencer, board: JobBoard, metrics: Metrics
    ) -> None:
        self._switchboard = switchboard
        self._sequencer = sequencer
        self._board = board
        self._metrics = metrics
        self._taken_at: dict[Job, float] = {}

    async def listen(self) -> None:
        services: dict[str, Service] = {
            "take": self._take,
            "inputs": self._inputs,
            "renew": self._renew,
            "release": self._release,
            "read_log": self._read_log,
            "finish": self._finish,
        }
        for name, service in services.items():
            await self._switchboard.take(name, partial(self._serve, service), (Role.WORKER,))

    async def _serve(self, service: Service, call: Call) -> None:
        try:
            told = await service(MESSAGE_PACK.decode_wire(call.body, Ask), call.sender)
        except RefusedError as error:
            told = Told(refusal=error.refusal)
        self._switchboard.reply_when_saved(call, msgpack.encode(told))

    async def _take(self, ask: Ask, worker: User) -> Told:
        if job := self._board.take():
            self._taken_at[job] = monotonic()
        return Told(job, [self._piece_of_inputs(job, 0)] if job else [])

    async def _inputs(self, ask: Ask, worker: User) -> Told:
        return Told(pieces=[self._piece_of_inputs(_job(ask), ask.offset)])

    async def _renew(self, ask: Ask, worker: User) -> Told:
        self._board.renew(_job(ask))
        return Told()

    async def _release(self, ask: Ask, worker: User) -> Told:
        self._board.release(_job(ask))
        return Told()

    async def _read_log(self, ask: Ask, worker: User) -> Told:
        pieces = await asyncio.to_thread(_pieces_of_log, self._sequencer.log, ask.seq, ask.offset)
        return Told(pieces=pieces)

    async def _finish(self, ask: Ask, worker: User) -> Told:
        if ask.command is None:
            raise MALFORMED(problem="there is no result")
        job = _job(ask)
        entry = self._sequencer.submit(worker, ask.command_id, ask.command)
        if job in self._taken_at and job not in self._sequencer.venue.state.jobs():
            self._metrics.job_done(tag_of(type(job)), monotonic() - self._taken_at.pop(job))
        return Told(refusal=entry.refusal)

    def _piece_of_inputs(self, job: Job, offset: int) -> Piece:
        inputs = inputs_for(self._sequencer.venue.state, job)
        return Piece(len(inputs), inputs[offset : offset + CHUNK_BYTES])


def _job(ask: Ask) -> Job:
    if ask.job is None:
        raise MALFORMED(problem="no job is named")
    return ask.job


def _pieces_of_log(log: Log, seq: int, offset: int) -> list[Piece]:
    """One message's worth, from a byte of the record that holds the entry. Only the last is cut."""
    if not offset and seq > log.head().seq:
        return []
    first = log.stored_at(seq)
    pieces: list[Piece] = []
    room = CHUNK_BYTES
    for stored in log.stored(first.first_seq - 1 if first else 0):
        data = stored.data[offset : offset + room]
        pieces.append(Piece(len(stored.data), data, stored.first_seq, stored.format))
        room, offset = room - len(data) - 64, 0
        if room <= 0:
            break
    return pieces
