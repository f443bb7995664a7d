"""A worker's desk for meter readings. It asks the engine who may give what, and stores the rest."""

import asyncio
from contextlib import closing
from pathlib import Path

import structlog
from msgspec import msgpack
from nats.aio.msg import Msg

from gatebook.adapters.client.line import Line
from gatebook.adapters.encodings import MESSAGE_PACK
from gatebook.adapters.nats.connection import publish
from gatebook.adapters.nats.job_protocol import Ask, Giver, Told
from gatebook.adapters.nats.readings_protocol import Part, PartTaken
from gatebook.adapters.protocol import Refused
from gatebook.domain.flex.assessments import RecordReadings
from gatebook.domain.flex.custody import Permit
from gatebook.domain.refusals import Refusal, RefusedError
from gatebook.engine.sequencer import INTERNAL_ERROR

MOST_BYTES_WAITING = 64 * 2**20
LONGEST_SITE = 200

logger = structlog.get_logger()


class ReadingsDesk:
    """An upload's progress is all in the store, so any worker can take any of its parts."""

    def __init__(self, line: Line, readings: Path | str) -> None:
        self._line = line
        self._readings = readings

    async def listen(self) -> None:
        await self._line.connection.subscribe(
            self._line.subjects.readings,
            queue="workers",
            cb=self._receive,
            pending_bytes_limit=MOST_BYTES_WAITING,
        )

    async def _receive(self, message: Msg) -> None:
        _, _, user, credential, _ = message.subject.split(".")
        part = _read(message.data)
        sites = [each[0][:LONGEST_SITE] for each in part.series] if isinstance(part, Part) else []
        told = await self._ask("permit", Ask(giver=Giver(user, credential, message.reply, sites)))
        if told.may_reply:
            body = await self._answer(user, part, told)
            await publish(self._line.connection, message.reply, body, MESSAGE_PACK.headers)

    async def _answer(self, user: str, part: Part | Refusal, told: Told) -> bytes:
        refusal = told.refusal or (part if isinstance(part, Refusal) else None)
        try:
            if isinstance(part, Part) and told.permit:
                return msgpack.encode(await self._take(user, part, told.permit))
        except RefusedError as error:
            refusal = error.refusal
        except Exception:
            logger.exception("readings_failed", user=user)
        return MESSAGE_PACK.encode(Refused(refusal or INTERNAL_ERROR().refusal))

    async def _take(self, user: str, part: Part, permit: Permit) -> PartTaken:
        left_out, commands = await asyncio.to_thread(self._store, user, part, permit)
        entries = []
        for each in commands:
            told = await self._ask("record", Ask(command_id=each.digest[:32], command=each))
            if told.refusal:
                raise RefusedError(told.refusal)
            entries.append(told.seq)
        return PartTaken(left_out, entries)

    def _store(self, user: str, part: Part, permit: Permit) -> tuple[int, list[RecordReadings]]:
        # A worker that is never sent readings does not pay for loading these.
        from gatebook.engine.readings import intake
        from gatebook.engine.readings.series import Series
        from gatebook.engine.readings.store import ReadingStore

        upload = f"{user}.{part.upload}"
        with closing(ReadingStore(self._readings, writable=True)) as store:
            if part.step == "stage":
                return intake.stage(store, upload, [Series(*s) for s in part.series], permit), []
            if part.step == "seal":
                return 0, intake.seal(store, upload, user, permit.time_zone)
            store.discard(upload)
            return 0, []

    async def _ask(self, call: str, ask: Ask) -> Told:
        body = await self._line.request(call, msgpack.encode(ask), MESSAGE_PACK)
        return msgpack.decode(body, type=Told)


def _read(body: bytes) -> Part | Refusal:
    try:
        part: Part = MESSAGE_PACK.decode_wire(body, Part)
    except RefusedError as error:
        return error.refusal
    return part
