"""Where stations and sites are. Distances are in integers, so that every machine agrees on them."""

from collections.abc import Callable
from enum import StrEnum, auto
from fractions import Fraction
from math import factorial

from gatebook.domain.messages import Value
from gatebook.domain.names import Label, OptionalLabel
from gatebook.domain.quantities import ONE, Kw, Ppm
from gatebook.domain.refusals import Ground

BAD_PLACE = Ground(
    "bad_place", "{name} needs a latitude within 80 degrees and a longitude within 180."
)

METRES_A_DEGREE = 111_195


class Station(Value, frozen=True):
    """A substation, in degrees. A site within its radius qualifies for its auctions."""

    id: Label
    name: Label
    latitude_ppm: Ppm
    longitude_ppm: Ppm
    voltage: OptionalLabel = ""
    capacity_kw: Kw = 0
    radius_metres: int | None = None


class SiteKind(StrEnum):
    METER = auto()
    UNIT = auto()


class Site(Value, frozen=True):
    """A meter point, whose id is its MPRN, or a dispatchable unit.

    Without consent to use its data, it qualifies for nothing. A meter's import capacity is the
    rules' unless it is given.
    """

    id: Label
    latitude_ppm: Ppm
    longitude_ppm: Ppm
    consent: bool
    kind: SiteKind = SiteKind.METER
    name: OptionalLabel = ""
    region: OptionalLabel = ""
    import_kw: Kw | None = None
    export_kw: Kw = 0

    @property
    def capacity_kw(self) -> int:
        """How far it can move: from full import to full export."""
        return (self.import_kw or 0) + self.export_kw


def check_place(place: Station | Site) -> None:
    if abs(place.latitude_ppm) > 80 * ONE or abs(place.longitude_ppm) > 180 * ONE:
        raise BAD_PLACE(name=place.id)


def reach_of(station: Station) -> tuple[int, int]:
    """The cosine of its latitude, and its radius in degrees of latitude, both in millionths."""
    angle = Fraction(station.latitude_ppm * 355, ONE * 113 * 180)
    cosine = sum((-1) ** term * angle ** (2 * term) / factorial(2 * term) for term in range(7))
    return int(cosine * ONE), (station.radius_metres or 0) * ONE // METRES_A_DEGREE


def qualifier(station: Station | None) -> Callable[[Site], bool]:
    """Says whether a site qualifies in a station's area or, with none, in the whole country."""
    if station is None:
        return lambda site: site.consent
    cosine_ppm, radius = reach_of(station)
    north = station.latitude_ppm
    east = station.longitude_ppm

    def qualifies(site: Site) -> bool:
        across = abs(site.longitude_ppm - east) * cosine_ppm // ONE
        return site.consent and across**2 + (site.latitude_ppm - north) ** 2 <= radius**2

    return qualifies
