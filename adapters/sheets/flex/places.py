"""The sheets of stations and of sites. Each row becomes the command that would enter it alone."""

from gatebook.adapters.files.columns import (
    DATE,
    DEGREES,
    ID,
    NAME,
    POWER,
    WHOLE_NUMBER,
    YES_NO,
    Column,
    Layout,
    choice,
)
from gatebook.adapters.files.sheets import Row, whole_sheet
from gatebook.adapters.files.sources import ReadingOptions, Source
from gatebook.adapters.sheets.flex.names import SITE, STATION
from gatebook.adapters.sheets.plans import SheetCommand
from gatebook.domain.flex.places import Site, SiteKind, Station
from gatebook.domain.flex.sites import RegisterSites, RegisterStations

_PLACE = (Column("latitude", DEGREES), Column("longitude", DEGREES))

STATIONS = Layout(
    "flex-stations",
    (
        Column("station", STATION),
        Column("name", NAME),
        *_PLACE,
        Column("voltage", NAME, optional=True, default=""),
        Column("capacity_mw", POWER, optional=True, default=0),
        Column("radius_metres", WHOLE_NUMBER, optional=True),
    ),
)
SITES = Layout(
    "flex-sites",
    (
        Column("site", SITE),
        *_PLACE,
        Column("consent", YES_NO),
        Column("kind", choice(SiteKind), optional=True, default=SiteKind.METER),
        Column("name", NAME, optional=True, default=""),
        Column("region", NAME, optional=True, default=""),
        Column("import_mw", POWER, optional=True),
        Column("export_mw", POWER, optional=True, default=0),
        Column("from_day", DATE, optional=True),
        Column("organisation", ID, optional=True),
    ),
)


def read_stations(source: Source, options: ReadingOptions) -> list[SheetCommand]:
    with whole_sheet(source, STATIONS, options) as sheet:
        sheet.distinct("station")
    return [
        SheetCommand(RegisterStations((_station(row),)), sheet.file, row.number)
        for row in sheet.rows
    ]


def read_sites(source: Source, options: ReadingOptions) -> list[SheetCommand]:
    with whole_sheet(source, SITES, options) as sheet:
        sheet.distinct("site")
    return [
        SheetCommand(
            RegisterSites((_site(row),), row["from_day"], row["organisation"]),
            sheet.file,
            row.number,
        )
        for row in sheet.rows
    ]


def _station(row: Row) -> Station:
    return Station(
        id=row["station"],
        name=row["name"],
        latitude_ppm=row["latitude"],
        longitude_ppm=row["longitude"],
        voltage=row["voltage"],
        capacity_kw=row["capacity_mw"],
        radius_metres=row["radius_metres"],
    )


def _site(row: Row) -> Site:
    return Site(
        id=row["site"],
        latitude_ppm=row["latitude"],
        longitude_ppm=row["longitude"],
        consent=row["consent"],
        kind=row["kind"],
        name=row["name"],
        region=row["region"],
        import_kw=row["import_mw"],
        export_kw=row["export_mw"],
    )
