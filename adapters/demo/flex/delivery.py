"""Dispatches, a windy night and an envelope, and then the readings that measure them."""

import asyncio
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from gatebook.adapters.demo.flex import homes
from gatebook.adapters.demo.flex.auctions import ENVELOPES, LOCAL
from gatebook.adapters.demo.flex.homes import DSO, LEE, SHANNON, TSO, at
from gatebook.adapters.demo.stage import Stage
from gatebook.adapters.files.sources import ReadingOptions
from gatebook.adapters.sheets.flex import readings as meter_files
from gatebook.domain.flex.dispatches import ForecastSnsp, SendDispatch
from gatebook.domain.flex.envelopes import SetEnvelope
from gatebook.domain.flex.state import EnvelopeBlock
from gatebook.domain.quantities import HOUR

_FIRST_DISPATCH = "FD1"


async def activate(stage: Stage) -> None:
    await stage.advance(at("2027-01-15 10:00"))
    for span in (homes.FIRST_EVENT, homes.SECOND_EVENT):
        await stage.clients[DSO].send(SendDispatch(LOCAL, span.starts_at, span.ends_at))
    stage.tell(f"{DSO} dispatches {LOCAL} for Monday and Tuesday evening.")
    await stage.advance(at("2027-01-18 10:00"))
    windy, limited = homes.WINDY_NIGHT, homes.LIMITED
    await stage.clients[TSO].send(ForecastSnsp(windy.starts_at, windy.ends_at, 780_000))
    stage.tell(f"{TSO} forecasts an SNSP of 78% for early Wednesday, which dispatches turn-up.")
    for upper_kw in (500, 250):
        block = EnvelopeBlock(limited.starts_at, limited.ends_at, upper_kw, -2000)
        await stage.clients[DSO].send(SetEnvelope(ENVELOPES, LEE, date(2027, 1, 20), (block,)))
    stage.tell(f"{DSO} limits the battery's import on Wednesday to 0.5 MW, and then to 0.25 MW.")


async def measure(stage: Stage) -> None:
    await stage.advance(at("2027-01-21 09:00"))
    for provider, sites in homes.SITES.items():
        await _upload(stage, provider, homes.meter_file(provider, sites, homes.METERED))
    await _report(stage)
    await stage.advance(at("2027-01-25 09:00"))
    late = homes.meter_file(SHANNON, homes.OFF_THE_AIR, homes.FIRST_EVENT, late=True)
    await _upload(stage, SHANNON, late)
    await _report(stage)


async def _upload(stage: Stage, provider: str, table: str) -> None:
    packed = await asyncio.to_thread(_packed, table)
    _, report = await meter_files.send(stage.clients[provider], packed, _unseen)
    gaps = f", with {report.gap_count} gaps" if report.gap_count else ""
    stage.tell(f"{provider} imports {report.readings:,} readings{gaps}.")


def _packed(table: str) -> meter_files.Packed:
    with TemporaryDirectory() as folder:
        path = Path(folder, "readings.csv")
        path.write_text(table)
        return meter_files.pack(path, ReadingOptions(), _unseen)


def _unseen(what: str, size: int) -> AbstractContextManager[Callable[[int], None]]:
    return nullcontext(lambda done: None)


async def _report(stage: Stage) -> None:
    await stage.advance(stage.now + HOUR)
    (first,) = await stage.rows("flex_activations", activation=_FIRST_DISPATCH)
    stage.tell(
        f"{_FIRST_DISPATCH} delivered {first['delivered_kwh']} kWh, with "
        f"{first['sites'] - first['unresolved']} of its {first['sites']} homes measured."
    )
