"""Stations, and who holds each meter point and unit on which days."""

from collections.abc import Iterable
from datetime import date

from sqlalchemy import func

from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.flex.places import SiteKind
from gatebook.domain.flex.sites import SitesRegistered, SitesReleased, StationsRegistered
from gatebook.domain.quantities import Kw, Ppm
from gatebook.projections.history import History, Row
from gatebook.projections.kinds import INTEGER, MW
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Reach, Topic
from gatebook.projections.shared.phrases import MOST_LINES, day_text
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, PUBLIC, Column, View, columns, total

projection = Projection()

RELEASE = Topic("sites", "/flex/sites", Reach.CONSOLE)


class Substation(Row):
    station: str
    name: str
    latitude_ppm: Ppm
    longitude_ppm: Ppm
    voltage: str
    capacity_kw: Kw
    radius_metres: int | None


class Holding(Row):
    """A site as a provider holds it from one day to another, or with no end yet."""

    site: str
    organisation: str
    kind: SiteKind
    name: str
    region: str
    latitude_ppm: Ppm
    longitude_ppm: Ppm
    consent: bool
    import_kw: Kw
    export_kw: Kw
    from_day: date
    last_day: date | None = None


STATIONS = projection.keeps(History("flex_stations", Substation, key=["station"]))
SITES = projection.keeps(
    History("flex_sites", Holding, key=["site"], indexed=["organisation", "site"])
)


@projection.on(StationsRegistered)
def stations_registered(store: Store, event: StationsRegistered) -> None:
    for each in event.stations:
        place = (each.latitude_ppm, each.longitude_ppm)
        store.put(
            Substation(
                each.id, each.name, *place, each.voltage, each.capacity_kw, each.radius_metres
            )
        )


@projection.on(SitesRegistered)
def sites_registered(store: Store, event: SitesRegistered) -> None:
    store.fetch(Holding, [site.id for site in event.sites])
    for site in event.sites:
        _end(store, store.all(Holding, site.id), event.from_day)
        holding = Holding(
            site=site.id,
            organisation=event.organisation,
            kind=site.kind,
            name=site.name,
            region=site.region,
            latitude_ppm=site.latitude_ppm,
            longitude_ppm=site.longitude_ppm,
            consent=site.consent,
            import_kw=site.import_kw or 0,
            export_kw=site.export_kw,
            from_day=event.from_day,
        )
        store.add(holding)


@projection.on(SitesReleased)
def sites_released(store: Store, event: SitesReleased) -> None:
    store.fetch(Holding, event.sites)
    for site in event.sites:
        own = [each for each in store.all(Holding, site) if each.organisation == event.organisation]
        _end(store, own, event.from_day)
    more = len(event.sites) - MOST_LINES
    body = ", ".join(event.sites[:MOST_LINES]) + (f", and {more:,} more." if more > 0 else ".")
    subject = f"From {day_text(event.from_day)} you no longer hold some of your sites"
    RELEASE.tell(store, event.organisation, subject, body)


def _end(store: Store, holdings: Iterable[Holding], day: date) -> None:
    """None of them lasts into this day."""
    for each in holdings:
        if each.from_day >= day:
            store.remove(each)
        elif each.last_day is None or each.last_day >= day:
            store.revise(each).last_day = day - ONE_DAY


CAPACITY = SITES.c.import_kw + SITES.c.export_kw

projection.shows(
    View(
        "flex_stations",
        "Substations, with their coordinates and the radius within which sites qualify.",
        PUBLIC,
        STATIONS,
        columns(STATIONS),
        order_by=[STATIONS.c.station],
    ),
    View(
        "flex_sites",
        "Meter points and units, with the days for which a provider holds each.",
        PRIVATE,
        SITES,
        columns(SITES),
    ),
    View(
        "flex_portfolios",
        "The number and capacity of the sites that a provider holds with no end, by region.",
        PRIVATE,
        SITES,
        [
            *columns(SITES, "organisation", "kind", "region"),
            Column("sites", INTEGER, func.count()),
            Column("capacity_mw", MW, total(CAPACITY)),
        ],
        where=[SITES.c.last_day.is_(None)],
        group_by=[SITES.c.organisation, SITES.c.kind, SITES.c.region],
    ),
)
