"""What is bought, and in which hours."""

from collections.abc import Iterable
from enum import StrEnum, auto

from gatebook.domain.messages import Value
from gatebook.domain.quantities import Kw, Ppm

WHOLE_MW = 1000


class Segment(StrEnum):
    FCR_R2 = auto()
    R3 = auto()


class Reserve(StrEnum):
    FCR_200 = "FCR_200"
    FCR_100 = "FCR_100"
    FCR_UP = "FCR_UP"
    FCR_DOWN = "FCR_DOWN"
    R2_UP = "R2_UP"
    R2_DOWN = "R2_DOWN"
    R3_STANDARD = "R3_STANDARD"
    R3_FLEX = "R3_FLEX"

    @property
    def segment(self) -> Segment:
        return Segment.R3 if self.startswith("R3") else Segment.FCR_R2


FCR_TYPES = (Reserve.FCR_200, Reserve.FCR_100, Reserve.FCR_UP, Reserve.FCR_DOWN)
ASYMMETRIC = (Reserve.FCR_UP, Reserve.FCR_DOWN)


class Tariff(StrEnum):
    BASE = "BASE"
    PEAK = "P"
    OFF_PEAK = "L_OP"

    @property
    def parts(self) -> tuple["Tariff", ...]:
        return (Tariff.PEAK, Tariff.OFF_PEAK) if self is Tariff.BASE else (self,)


class DeliveryType(StrEnum):
    CIPU = "CIPU"
    NON_CIPU = "non-CIPU"


class Need(StrEnum):
    """`FCR` and `R2` stand for both of their directions. `R3` is Standard and Flex together."""

    FCR = "FCR"
    FCR_UP = "FCR_UP"
    FCR_DOWN = "FCR_DOWN"
    R2 = "R2"
    R2_UP = "R2_UP"
    R2_DOWN = "R2_DOWN"
    R3 = "R3"
    R3_STANDARD = "R3_STANDARD"

    @property
    def segment(self) -> Segment:
        return Segment.R3 if self.startswith("R3") else Segment.FCR_R2

    @property
    def parts(self) -> tuple["Need", ...]:
        is_pair = self in (Need.FCR, Need.R2)
        return (Need(f"{self}_UP"), Need(f"{self}_DOWN")) if is_pair else (self,)


class Demand(Value, frozen=True):
    """The least that must be retained. `BASE` means in both tariff periods."""

    product: Need
    tariff: Tariff
    volume_kw: Kw


def spelt_out(demand: Iterable[Demand]) -> tuple[Demand, ...]:
    """One row for each direction and tariff period. Where rows overlap, the larger holds."""
    volumes: dict[tuple[Need, Tariff], int] = {}
    for row in demand:
        for key in ((need, tariff) for need in row.product.parts for tariff in row.tariff.parts):
            volumes[key] = max(volumes.get(key, 0), row.volume_kw)
    return tuple(Demand(*key, volume_kw) for key, volume_kw in sorted(volumes.items()) if volume_kw)


class FcrWeight(Value, frozen=True):
    """How much one MW of an FCR type counts towards the 200 mHz need, in each direction."""

    product: Reserve
    up_ppm: Ppm
    down_ppm: Ppm
