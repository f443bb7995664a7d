"""The flexibility market's kinds of sheet."""

from typing import Any

from gatebook.adapters.client import Client
from gatebook.adapters.sheets.flex import bids, places, readings
from gatebook.adapters.sheets.kinds import Choices, Importable, SheetKind, Taken, by_row
from gatebook.domain.flex.custody import GIVERS
from gatebook.domain.flex.sites import RegisterSites, RegisterStations

_PLAINEST = ("site", "start", "import_kwh", "export_kwh")


async def _readings(client: Client, packed: readings.Packed, choices: Choices) -> Taken:
    entries, report = await readings.send(client, packed, choices.progress)
    return Taken(len(entries), entries[-1], report)


KINDS: tuple[SheetKind[Any], ...] = (
    by_row(
        places.STATIONS,
        lambda s, c: places.read_stations(s, c.reading),
        RegisterStations,
        "stations",
    ),
    by_row(places.SITES, lambda s, c: places.read_sites(s, c.reading), RegisterSites, "sites"),
    Importable(
        readings.LAYOUT,
        lambda s, c: readings.pack(s, c.reading, c.progress),
        GIVERS,
        _readings,
        what_if="baseline",
        blank=readings.LAYOUT._replace(
            columns=tuple(each for each in readings.LAYOUT.columns if each.name in _PLAINEST)
        ),
    ),
    SheetKind(
        bids.BIDS._replace(name="flex-bids"),
        lambda s, c: bids.read_bids(s, None, c.reading),
        what_if="clear flex",
    ),
)
