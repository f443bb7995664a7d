"""What a `ReserveBid_MarketDocument` says, apart from any market."""

from dataclasses import dataclass
from typing import NamedTuple

from gatebook.domain.quantities import TIME


class Interval(NamedTuple):
    starts_at: int
    ends_at: int

    def holds(self, other: "Interval") -> bool:
        return self.starts_at <= other.starts_at and other.ends_at <= self.ends_at

    def __str__(self) -> str:
        return f"{TIME.text(self.starts_at)} to {TIME.text(self.ends_at)}"


class Party(NamedTuple):
    id: str
    scheme: str


@dataclass(frozen=True)
class Point:
    """`least_kw` is the least that may be bought: all of it, if the bid is indivisible."""

    interval: Interval
    volume_kw: int
    least_kw: int
    price_cents: int


@dataclass(frozen=True)
class Series:
    """What the document leaves out is empty here."""

    id: str
    auction: str
    business_type: str
    direction: str
    product_type: str
    agreement: str
    acquiring_area: str
    connecting_area: str
    resource: str
    exclusive: str
    inclusive: str
    multipart: str
    divisible: bool
    points: tuple[Point, ...]


@dataclass(frozen=True)
class Heading:
    id: str
    revision: int
    sender: Party
    receiver: Party


@dataclass(frozen=True)
class BidDocument:
    heading: Heading
    is_complete_set: bool
    series: tuple[Series, ...]
