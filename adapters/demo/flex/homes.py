"""Two made-up stations, the homes and the battery around them, and what their meters read."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from random import Random

from gatebook.domain.calendar import Span, local_instant
from gatebook.domain.flex.places import Site, SiteKind, Station
from gatebook.domain.quantities import DAY, HALF_HOUR, HOUR, TIME

DSO, TSO = "dso", "tso"
PROVIDERS = SHANNON, LIFFEY, LEE = "shannon", "liffey", "lee"

TOWN = Station("100100", "Midland Town", 53_525_000, -7_340_000, "38 kV", 31_500)
HARBOUR = Station("100200", "South Harbour", 51_880_000, -8_400_000, "110 kV", 63_000)


def at(text: str) -> int:
    moment = datetime.fromisoformat(text)
    return local_instant(moment.date(), moment.time(), "Europe/Dublin")


FIRST_EVENT = Span(at("2027-01-18 17:00"), at("2027-01-18 18:00"))
SECOND_EVENT = Span(at("2027-01-19 17:30"), at("2027-01-19 19:00"))
WINDY_NIGHT = Span(at("2027-01-20 02:00"), at("2027-01-20 04:00"))
LIMITED = Span(at("2027-01-20 17:00"), at("2027-01-20 19:00"))
METERED = Span(at("2027-01-04 00:00"), at("2027-01-21 00:00"))

_USUAL_KW = (0.3,) * 7 + (0.8, 0.8) + (0.5,) * 7 + (1.0, 1.8, 1.8, 1.3, 1.0, 0.8, 0.6, 0.4)
"""By the hour of a winter's day."""
_RESPONSES = {
    SHANNON: {FIRST_EVENT: 0.3, SECOND_EVENT: 0.35, WINDY_NIGHT: 6.0},
    LIFFEY: {FIRST_EVENT: 0.4, SECOND_EVENT: 0.8, WINDY_NIGHT: 4.0},
}
"""The share of their usual demand that a provider's homes take in each event."""


def _home(number: int) -> Site:
    """A third live near the harbour. Some live too far out to qualify, and a few do not consent."""
    random, station = Random(number), TOWN if number % 3 else HARBOUR
    north = station.latitude_ppm + random.randint(-42_000, 42_000)
    east = station.longitude_ppm + random.randint(-70_000, 70_000)
    region = "Midlands" if station is TOWN else "South"
    return Site(str(10_000_000_000 + number), north, east, number % 50 > 0, region=region)


BATTERY = Site(
    "LEE-1", 51_885_000, -8_410_000, True, SiteKind.UNIT, "Harbour battery", "South", 2000, 2000
)
SITES = {
    SHANNON: tuple(map(_home, range(1, 201))),
    LIFFEY: tuple(map(_home, range(201, 301))),
    LEE: (BATTERY,),
}
OFF_THE_AIR = SITES[SHANNON][:10]
"""Their readings for the first event come late."""


def meter_file(provider: str, sites: Iterable[Site], span: Span, *, late: bool = False) -> str:
    """A long table. Unless it is `late`, it lacks the readings that are."""
    stamps = {each: TIME.text(each) for each in range(span.starts_at, span.ends_at, HALF_HOUR)}
    usual_kw = {each: _demand_kw(provider, each) for each in stamps}

    def rows(site: Site) -> Iterator[str]:
        random, is_silent = Random(site.id), site in OFF_THE_AIR and not late
        size = 1 if site is BATTERY else random.uniform(0.5, 1.5)
        for start, stamp in stamps.items():
            if not (is_silent and FIRST_EVENT.holds(start)):
                kw = usual_kw[start] * size * (0.9 + random.random() / 5)
                yield f"{site.id},{stamp},{kw:.3f}\n"

    return "site,start,import_kw\n" + "".join(r for e in sites if e.consent for r in rows(e))


def _demand_kw(provider: str, start: int) -> float:
    """The battery starts to charge half an hour before its limit ends."""
    if provider == LEE:
        return 100 if LIMITED.holds(start) and LIMITED.holds(start + HALF_HOUR) else 900
    shares = (share for span, share in _RESPONSES[provider].items() if span.holds(start))
    return _USUAL_KW[start % DAY // HOUR] * next(shares, 1)
