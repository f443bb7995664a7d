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
from gatebook.adapters.nats.resends import Resends
from gatebook.adapters.nats.slow_lane import Rest
from gatebook.domain.flex.custody import GIVERS, permit_for
from gatebook.domain.messages import Job, Role, tag_of
from gatebook.domain.refusals import RefusedError
from gatebook.engine.job_board import JobBoard
from gatebook.engine.log import Log
from gatebook.engine.sequencer import Sequencer
from gatebook.engine.work import ON_READINGS, pieces_of_inputs

PAUSE_SECONDS = 0.001

Service = Callable[[Ask, Call], Awaitable[Told]]


class JobDesk:
    def __init__(
        self,
        switchboard: Switchboard,
        sequencer: Sequencer,
        board: JobBoard,
        metrics: Metrics,
        resends: Resends,
    ) -> None:
        self._switchboard = switchboard
        self._sequencer = sequencer
        self._board = board
        self._metrics = metrics
        self._resends = resends
        self._taken_at: dict[Job, float] = {}
        self._inputs_of: dict[Job, bytes] = {}

    async def listen(self) -> None:
        services: dict[str, Service] = {
            "take": self._take,
            "inputs": self._inputs,
            "renew": self._renew,
            "release": self._release,
            "read_log": self._read_log,
            "finish": self._finish,
            "permit": self._permit,
            "record": self._record,
        }
        for name, service in services.items():
            await self._switchboard.take(name, partial(self._begin, service), (Role.WORKER,))

    def _begin(self, service: Service, call: Call) -> Rest:
        return partial(self._serve, service, call)

    async def _serve(self, service: Service, call: Call) -> None:
        try:
            told = await service(MESSAGE_PACK.decode_wire(call.body, Ask), call)
        except RefusedError as error:
            told = Told(refusal=error.refusal)
        self._switchboard.reply_when_saved(call, msgpack.encode(told))

    async def _take(self, ask: Ask, call: Call) -> Told:
        if job := self._board.take(() if ask.has_readings else ON_READINGS):
            self._taken_at[job] = monotonic()
        return Told(job, [await self._piece_of_inputs(job, 0)] if job else [])

    async def _inputs(self, ask: Ask, call: Call) -> Told:
        return Told(pieces=[await self._piece_of_inputs(_job(ask), ask.offset)])

    async def _renew(self, ask: Ask, call: Call) -> Told:
        self._board.renew(_job(ask))
        return Told()

    async def _release(self, ask: Ask, call: Call) -> Told:
        self._board.release(_job(ask))
        return Told()

    async def _read_log(self, ask: Ask, call: Call) -> Told:
        pieces = await asyncio.to_thread(_pieces_of_log, self._sequencer.log, ask.seq, ask.offset)
        return Told(pieces=pieces)

    async def _finish(self, ask: Ask, call: Call) -> Told:
        if ask.command is None:
            raise MALFORMED(problem="there is no result")
        job = _job(ask)
        entry = await self._resends.submit(call, ask.command_id, ask.command)
        if job in self._taken_at and job not in self._sequencer.venue.state.jobs():
            self._metrics.job_done(tag_of(type(job)), monotonic() - self._taken_at.pop(job))
        self._inputs_of.pop(job, None)
        return Told(refusal=entry.refusal)

    async def _permit(self, ask: Ask, _: Call) -> Told:
        """The worker has the readings. The engine is told only of their sender and their sites."""
        giver = ask.giver
        call = giver and self._switchboard.vouch_for(giver.user, giver.credential, giver.reply_to)
        if not giver or not call:
            return Told()
        try:
            self._switchboard.admit(call, "readings", GIVERS, sum(map(len, giver.sites)))
            flex, now = self._sequencer.venue.state.flex, self._sequencer.tick()
            permit = permit_for(flex, call.sender, giver.sites, now)
        except RefusedError as error:
            return Told(refusal=error.refusal, may_reply=True)
        return Told(permit=permit, may_reply=True)

    async def _record(self, ask: Ask, call: Call) -> Told:
        if ask.command is None:
            raise MALFORMED(problem="there is no command")
        self._sequencer.tick()
        entry = await self._resends.submit(call, ask.command_id, ask.command)
        return Told(refusal=entry.refusal, seq=entry.seq)

    async def _piece_of_inputs(self, job: Job, offset: int) -> Piece:
        """Inputs that come in pieces are made once, with a turn for other calls after each."""
        state, inputs = self._sequencer.venue.state, self._inputs_of.get(job)
        if inputs is None:
            pieces = []
            for piece in pieces_of_inputs(state, job):
                pieces.append(piece)
                if type(job) in ON_READINGS:
                    await asyncio.sleep(PAUSE_SECONDS)
            inputs = b"".join(pieces)
            if type(job) in ON_READINGS:
                kept = (each for each in state.jobs() if each in self._inputs_of)
                self._inputs_of = {each: self._inputs_of[each] for each in kept} | {job: inputs}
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
