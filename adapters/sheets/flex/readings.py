"""A meter file, to a worker. All of it is checked and packed before any is sent."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from itertools import pairwise
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, TYPE_CHECKING, Literal, NamedTuple
from uuid import uuid4

from msgspec import Struct, msgpack
from msgspec.structs import astuple, replace

from gatebook.adapters.client import Client
from gatebook.adapters.client.line import NoAnswerError
from gatebook.adapters.encodings import MESSAGE_PACK
from gatebook.adapters.files.problems import Problem, SheetError
from gatebook.adapters.files.sources import MEGABYTE, ReadingOptions, Source
from gatebook.adapters.nats.job_protocol import CHUNK_BYTES
from gatebook.adapters.nats.readings_protocol import CALL, MOST_SERIES, Part, PartTaken
from gatebook.adapters.sheets.flex.meter_layouts import READINGS
from gatebook.domain.quantities import HALF_HOUR, TIME
from gatebook.domain.refusals import RefusedError

if TYPE_CHECKING:
    from gatebook.adapters.sheets.flex.meter_readings import MeterFile

LAYOUT = READINGS._replace(name="flex-readings")

Progress = Callable[[str, int], AbstractContextManager[Callable[[int], None]]]
"""Takes what is being done and its size, and gives a function to tell how much is done."""


class ReadingsGap(Struct, frozen=True):
    site: str
    starts_at: str
    ends_at: str


class ReadingsReport(Struct, frozen=True):
    """`left_out` were for days that are not the sender's, and `unplaced` in the repeated hour."""

    sites: int
    readings: int
    left_out: int
    unplaced: int
    gap_count: int
    missing_half_hours: int
    gaps: list[ReadingsGap]

    def in_words(self) -> str:
        said = [f"{self.readings:,} readings were taken, for {self.sites:,} sites."]
        if self.left_out:
            said.append(f"{self.left_out:,} were left out, as their days are not yours to give.")
        if self.unplaced:
            said.append(
                f"{self.unplaced:,} could not be placed in the hour that clocks repeat. "
                "Say which they are in with --repeated-hour."
            )
        if self.gaps:
            first = "; ".join(f"{e.site} from {e.starts_at} to {e.ends_at}" for e in self.gaps[:3])
            said.append(
                f"Gaps: {self.gap_count:,}, of {self.missing_half_hours:,} half hours in all, "
                f"such as {first}."
            )
        return " ".join(said)


class Packed(NamedTuple):
    """The messages of an upload, one after another in a temporary file."""

    name: str
    upload: str
    messages: IO[bytes]
    sizes: list[int]
    report: ReadingsReport


def pack(source: Source, options: ReadingOptions, progress: Progress) -> Packed:
    from gatebook.adapters.sheets.flex.meter_readings import read_meter_file

    size = source.stat().st_size if isinstance(source, Path) and source.is_file() else 0
    with progress("Reading", size) as done, read_meter_file(source, options, done) as file:
        upload, messages = uuid4().hex, SpooledTemporaryFile(16 * MEGABYTE)  # noqa: SIM115
        sizes = [messages.write(msgpack.encode(Part(upload, "stage", s))) for s in _parts(file)]
    gaps = [
        ReadingsGap(site, TIME.text(span.starts_at), TIME.text(span.ends_at))
        for site, span in file.gaps
    ]
    lacking = (file.unplaced, file.gap_count, file.missing_half_hours, gaps)
    report = ReadingsReport(len(file.sites), file.readings, 0, *lacking)
    return Packed(file.name, upload, messages, sizes, report)


def _parts(file: "MeterFile") -> Iterator[list[tuple[str, int, bytes]]]:
    import numpy as np

    from gatebook.engine.readings.series import series_of

    part: list[tuple[str, int, bytes]] = []
    size = 0
    for batch in file.batches():
        slots, read = batch.starts_at // HALF_HOUR, np.stack([batch.import_w, batch.export_w])
        bounds = batch.site.searchsorted(np.arange(len(batch.sites) + 1)).tolist()
        for site, (start, end) in zip(batch.sites, pairwise(bounds), strict=True):
            for series in series_of(site, slots[start:end], read[:, start:end]):
                needed = len(series.data) + 4 * len(site) + 16
                if len(part) == MOST_SERIES or size + needed > CHUNK_BYTES:
                    yield part
                    part, size = [], 0
                part.append(astuple(series))
                size += needed
    yield part


async def send(
    client: Client, packed: Packed, progress: Progress
) -> tuple[list[int], ReadingsReport]:
    """Returns the entries that record it. None of it counts until the last step."""

    async def call(body: bytes) -> PartTaken:
        try:
            return msgpack.decode(await client.call(CALL, body, MESSAGE_PACK), type=PartTaken)
        except NoAnswerError:
            raise NoAnswerError(
                "No worker that has the readings store answered. It is safe to send the file again."
            ) from None

    def ending(step: Literal["seal", "discard"]) -> bytes:
        return msgpack.encode(Part(packed.upload, step))

    left_out = 0
    with packed.messages as messages, progress("Sending", len(packed.sizes)) as done:
        messages.seek(0)
        try:
            for number, size in enumerate(packed.sizes, 1):
                left_out += (await call(messages.read(size))).left_out
                done(number)
        except RefusedError as error:
            with suppress(RefusedError, NoAnswerError):
                await call(ending("discard"))
            if error.refusal.code != "bad_readings":
                raise
            cause, code = error.refusal.message, error.refusal.code
            raise SheetError([Problem(packed.name, None, None, cause, code)]) from None
    entries = (await call(ending("seal"))).entries
    if not entries:
        cause = "None of its readings is for a day that is yours to give."
        raise SheetError([Problem(packed.name, None, None, cause, "bad_readings")])
    report = packed.report
    return entries, replace(report, readings=report.readings - left_out, left_out=left_out)
